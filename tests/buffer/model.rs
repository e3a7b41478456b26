//! Random sequences of every buffer operation, against a plain `Vec`.

use command_buffer::{RecordError, RetainedBuffer, SharedPacket};
use fastrand::Rng;

use crate::support::*;

#[derive(Clone)]
struct Item {
    key: u64,
    recorder: usize,
    serial: usize,
    says: Vec<usize>,
}

/// What submitting `items` logs, written from the documentation alone.
fn expected_log<'a>(items: impl IntoIterator<Item = &'a Item>) -> Vec<Event> {
    let (mut log, mut bound) = (vec![Event::Begin], None);
    for item in items {
        let material = (item.key / 100) as u32;
        if material == 0 && bound.take().is_some() {
            log.push(Event::Unbind);
        }
        for pass in 0..if material == THREE_PASSES { 3 } else { 1 } {
            if material != 0 && bound.replace((material, pass)) != Some((material, pass)) {
                log.push(Event::Bind(material, pass));
            }
            log.extend(item.says.iter().copied().map(Event::Ran));
        }
    }
    log.push(Event::End);
    log
}

#[derive(Default)]
struct Pair {
    buffer: Logged,
    rng: Rng,
    serial: usize,
    sorted: Vec<Item>,
    unsorted: Vec<Item>,
    shared: Vec<(SharedPacket, Vec<usize>)>,
    stale: Option<SharedPacket>,
    retained: Vec<(RetainedBuffer<u64, Logging>, Vec<Item>)>,
    budgeted: bool,
}

impl Pair {
    fn record(&mut self) {
        self.serial += 100;
        let Self { rng, serial, .. } = self;
        let (key, number, serial) = (rng.u64(..5) * 100 + rng.u64(..4), rng.usize(..4), *serial);
        let mut says = Vec::from_iter(serial..serial + rng.usize(1..50));
        let shared = rng.choice(&self.shared).cloned();

        self.buffer.reserve_recorders(number + 1);
        let mut claim = self.buffer.check_out(number);
        let mut recorder = claim.recorder();
        let result = match (rng.u8(..8), shared) {
            (0, _) => recorder.try_add_slice(key, SayAll, &says),
            (1, _) => recorder.try_add_slice_with(key, SayAll, says.len(), |index| says[index]),
            (2, Some((packet, shared))) => {
                says = shared;
                recorder.try_add_shared(key, packet)
            }
            (3, Some((packet, shared))) => {
                says = [&[serial], &shared[..]].concat();
                recorder.try_add_chain(key, |chain| {
                    chain.add(Say(serial)).add_shared(packet);
                })
            }
            (4, _) => {
                let packet = recorder.try_share_chain(|chain| {
                    chain.add(Say(serial)).add_slice(SayAll, &says[1..]);
                });
                return self.shared.extend(packet.map(|packet| (packet, says)));
            }
            (5, _) => {
                if let Some(packet) = self.stale {
                    assert_eq!(
                        recorder.try_add_shared(key, packet),
                        Err(RecordError::StalePacket)
                    );
                }
                return self.shared.extend(
                    recorder
                        .try_share(Say(serial))
                        .map(|packet| (packet, vec![serial])),
                );
            }
            _ => {
                says.truncate(1);
                recorder.try_add(key, Say(serial))
            }
        };
        match result {
            Ok(()) => self.unsorted.push(Item {
                key,
                recorder: number,
                serial,
                says,
            }),
            Err(error) => assert!(self.budgeted && matches!(error, RecordError::OverBudget { .. })),
        }
    }

    fn sort_model(&mut self) {
        self.sorted.append(&mut self.unsorted);
        self.sorted
            .sort_by_key(|item| (item.key, item.recorder, item.serial));
    }

    fn sort(&mut self) {
        match self.rng.u8(..4) {
            0 => self.buffer.par_sort(),
            1 => self.buffer.sort_with_radsort().unwrap(),
            2 => {
                let spoiled = self.buffer.sort_with(|pairs| pairs.fill((0, u32::MAX)));
                assert_eq!(
                    spoiled.is_ok(),
                    self.sorted.is_empty() && self.unsorted.is_empty()
                );
                self.buffer.sort();
            }
            _ => self.buffer.sort(),
        }
        self.sort_model();
    }

    fn submit(&mut self) {
        self.unsorted.sort_by_key(|item| item.recorder);
        let items: Vec<_> = self.sorted.iter().chain(&self.unsorted).collect();
        assert_eq!(
            logged(|log| self.buffer.submit(log)),
            expected_log(items.clone())
        );
        assert_eq!(self.buffer.stats().commands, items.len());

        let listed = self
            .buffer
            .inspect()
            .commands()
            .filter(|command| command.chain_position.is_none());
        assert!(
            listed
                .map(|command| command.key)
                .eq(items.iter().map(|item| item.key))
        );

        let keys = self.rng.u64(..500)..self.rng.u64(..500);
        let expected = expected_log(items.into_iter().filter(|item| keys.contains(&item.key)));
        assert_eq!(logged(|log| self.buffer.submit_range(keys, log)), expected);
    }

    fn submit_merged(&mut self) {
        self.sort_model();
        let mut items: Vec<_> = self
            .retained
            .iter()
            .flat_map(|(_, items)| items)
            .chain(&self.sorted)
            .collect();
        items.sort_by_key(|item| item.key);
        let retained: Vec<_> = self.retained.iter().map(|(buffer, _)| buffer).collect();
        let (frame, size) = (self.buffer.merged(&retained), self.rng.usize(1..40));
        assert_eq!(logged(|log| frame.submit(log)), expected_log(items.clone()));
        let chunks = items
            .chunks(size)
            .chain(items.is_empty().then_some(&[][..]));
        assert_eq!(
            logged(|log| frame.submit_in_chunks(log, size, |_| {})),
            Vec::from_iter(chunks.flat_map(|chunk| expected_log(chunk.iter().copied())))
        );
        let parts = frame.split(size).map(|part| logged(|log| part.submit(log)));
        let ran = |event: &Event| matches!(event, Event::Ran(_));
        let expected = expected_log(items).into_iter().filter(ran);
        assert!(parts.flatten().filter(ran).eq(expected));
    }

    fn step(&mut self) {
        match self.rng.u8(..24) {
            0..10 => (0..self.rng.usize(1..20)).for_each(|_| self.record()),
            10..13 => self.sort(),
            13..17 => self.submit(),
            17 => self.submit_merged(),
            18 => {
                self.sort_model();
                self.retained.truncate(self.rng.usize(..24));
                self.retained
                    .push((self.buffer.retain(), self.sorted.clone()));
            }
            19 => self
                .buffer
                .reserve(self.rng.usize(..100), self.rng.usize(..10_000)),
            20 => self.buffer.shrink_to_fit(),
            21 => {
                self.budgeted = self.rng.bool();
                self.buffer
                    .set_budget(self.budgeted.then(|| self.rng.usize(..4000)));
            }
            _ => {
                self.buffer.clear();
                self.stale = self.shared.first().map(|shared| shared.0).or(self.stale);
                (self.sorted, self.unsorted, self.shared) = Default::default();
            }
        }
    }
}

#[test]
fn random_operations_agree_with_a_vec() {
    for seed in 0..run_length(30, 20_000) {
        let mut pair = Pair {
            rng: Rng::with_seed(seed as u64),
            ..Pair::default()
        };
        println!("seed {seed}");
        (0..150).for_each(|_| pair.step());
        pair.submit();
    }
}
