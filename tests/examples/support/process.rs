//! Child processes, and waiting for them.

use std::process::Child;
use std::time::{Duration, Instant};

/// Long enough for a loaded machine. Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// A child that ends with the test, also when the test fails.
#[derive(Debug)]
pub struct Process(pub Child);

impl Process {
    pub fn has_ended(&mut self) -> bool {
        self.0.try_wait().expect("it is our child").is_some()
    }

    pub fn end(&mut self) {
        // Both fail harmlessly if it has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

/// Asks until there is an answer, or it is clear that none will come.
pub fn poll<T>(mut probe: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match probe() {
            None if start.elapsed() < PATIENCE => std::thread::sleep(Duration::from_millis(40)),
            found => return found,
        }
    }
}
