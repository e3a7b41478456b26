//! The ways in which a random frame reaches the backend.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use command_buffer::gl::*;
use command_buffer::{
    Chain, CommandBuffer, Decoder, MaterialId, MaterialPass, PassId, vertex_layout,
};
use fastrand::Rng;

use crate::random_frames::*;
use crate::rig::*;

/// All but `Checked` run without validation, as a release does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    Whole,
    Checked,
    Unmerged,
    /// In chunks of this many commands.
    Chunks(usize),
    /// Every other step comes from a retained buffer.
    Retained,
    /// In this many parts, which are prepared side by side.
    Prepared(usize),
    /// Most steps come from a list that has been drawn, and then added to and edited.
    Static,
}

/// A key is twice a step's position, then its material plus one.
struct LowByte;

impl Decoder<u32> for LowByte {
    fn decode(&self, key: u32) -> Option<MaterialPass> {
        (key & 0xff).checked_sub(1).map(|id| MaterialPass {
            material: MaterialId(id),
            pass: PassId(0),
        })
    }
}

type Steps = CommandBuffer<u32, LowByte, MaterialBinder>;

/// The backend's objects for the tables.
pub struct Objects {
    /// For instances, then for constants.
    programs: [[Program; 2]; 2],
    textures: [Texture; 3],
    sampler: Sampler,
    tints: Buffer<[f32; 4]>,
    stream: Stream,
    meshes: [Mesh; SHAPES],
    /// It makes a block grow when it comes, and the meshes there move when it goes.
    ballast: Option<Mesh>,
    lists: Vec<Prepared<u32>>,
}

/// The shape, stored in one of several ways.
fn create_mesh(rig: &mut Rig, shape: usize, storage: u8) -> Mesh {
    let bytes = corners(shape);
    let typed = bytes.map(|corner| Corner(corner.map(f32::from)));
    let shorts = bytes.map(|[x, y]| [7, x, y].map(i16::from));
    let scaled = |component| AttributeFormat::of(component, 2, Reading::Float).unwrap();
    let narrow = [AttributeData::new(
        0,
        scaled(Component::U8),
        bytes.as_flattened(),
    )];
    let spaced = [
        AttributeData::new(0, scaled(Component::I16), bytemuck::cast_slice(&shorts))
            .offset(2)
            .stride(6),
    ];
    match storage {
        0 => rig.create_mesh(MeshDesc::new(
            &INDICES.map(|index| typed[usize::from(index)]),
        )),
        1 => rig.create_mesh(MeshDesc::from_attributes(4, &narrow).indices(&INDICES)),
        2 => rig.create_mesh(MeshDesc::from_attributes(4, &spaced).indices(&INDICES)),
        3 => rig.create_mesh(MeshDesc::new(&typed).indices(&INDICES.map(u32::from))),
        4 => rig.create_mesh(MeshDesc::new(&typed).indices(&INDICES.map(|index| index as u8))),
        _ => rig.create_mesh(MeshDesc::new(&typed).indices(&INDICES)),
    }
    .unwrap()
}

/// A corner with all that the shader otherwise reads from an instance.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct QuadCorner {
    corner: [f32; 2],
    rect: [f32; 4],
    color: [f32; 4],
    depth: f32,
}
vertex_layout!(QuadCorner { 0 => corner: Float2, 1 => rect: Float4, 2 => color: Float4, 3 => depth: Float });

/// Adds a part of the shape as geometry, in one of several forms.
fn add_geometry(
    chain: &mut Chain<'_, MaterialBinder>,
    way: Way,
    Quad { rect, color, depth }: Quad,
    shape: usize,
    part: &Range<u32>,
) {
    let vertices = corners(shape).map(|corner| QuadCorner {
        corner: corner.map(f32::from),
        rect,
        color,
        depth,
    });
    let indices = &INDICES[part.start as usize..part.end as usize];
    let draw = match way {
        Way::Lines => DrawGeometry::new(Primitive::LineStrip),
        _ => DrawGeometry::TRIANGLES,
    };
    match shape % 4 {
        0 if way == Way::Triangles && indices == INDICES => {
            chain.add_slice(DrawGeometry::new(Primitive::TriangleFan), &vertices)
        }
        1 => chain.add_slice_with(draw, indices.len(), |at| vertices[usize::from(indices[at])]),
        2 => {
            let wide = (indices.len(), |at| u32::from(indices[at]));
            chain.add_slices_with(draw, (4, |at| vertices[at]), wide)
        }
        _ => chain.add_slices(draw, &vertices, indices),
    };
}

impl Objects {
    pub fn new(rig: &mut Rig, preludes: [&str; 2]) -> Self {
        Self {
            programs: ["", CONSTANTS]
                .map(|way| preludes.map(|prelude| rig.program(&format!("{way}\n{prelude}")))),
            textures: TEXELS.map(|texel| rig.texel(texel)),
            sampler: rig.nearest,
            tints: rig.create_uniform_buffer(&TINTS.map(floats)).unwrap(),
            stream: rig.create_stream(StreamDesc::new(256)).unwrap(),
            meshes: std::array::from_fn(|shape| create_mesh(rig, shape, shape as u8)),
            ballast: None,
            lists: (0..4).map(|_| Prepared::new()).collect(),
        }
    }

    /// Those for constants follow those for instances.
    pub fn set_materials(&self, rig: &mut Rig, looks: &[Look]) {
        let all = (self.programs.iter()).flat_map(|set| looks.iter().map(move |look| (set, look)));
        for (id, (programs, look)) in (0..).zip(all) {
            let material = Material::new(programs[look.program])
                .depth(DEPTHS[look.depth].0)
                .blend(BLENDS[look.blend].0)
                .stencil(STENCILS[look.stencil].0)
                .cull(CULLS[look.cull].0)
                .winding(look.winding)
                .color_mask(ColorMask(look.mask))
                .texture(0, self.textures[look.texture], self.sampler)
                .uniforms(0, self.tints.at(look.tint));
            rig.set_material(MaterialId(id), material).unwrap();
        }
    }

    fn set(&self, chain: &mut Chain<'_, MaterialBinder>, look: &Look, way: Way, part: usize) {
        let programs = self.programs[usize::from(way == Way::Constants)];
        let texture = self.textures[look.texture];
        match part {
            0 => chain.add(UseProgram(programs[look.program])),
            1 => chain.add(SetDepth(DEPTHS[look.depth].0)),
            2 => chain.add(SetBlend(BLENDS[look.blend].0)),
            3 => chain.add(SetStencil(STENCILS[look.stencil].0)),
            4 => chain.add(SetCull(CULLS[look.cull].0)),
            5 => chain.add(SetWinding(look.winding)),
            6 => chain.add(SetColorMask(ColorMask(look.mask))),
            7 => chain.add(BindTexture::new(0, texture, self.sampler)),
            TINT => chain.add(BindUniforms::new(0, self.tints.at(look.tint))),
            9 => chain.add(SetScissor(look.scissor.unwrap())),
            _ => chain.add(SetViewport(look.viewport.unwrap())),
        };
    }

    fn record(&self, rig: &Rig, frame: &mut Steps, key: u32, step: &Step, writer: &StreamWriter) {
        let (look, changed, &quad, &way, part, &shape) = match step {
            Step::Clear(None, color) => {
                let pass = BeginPass::new(rig.target).clear(CLEAR.color(floats(*color)));
                return frame.add(key, pass);
            }
            Step::Clear(Some(region), color) => {
                return frame.add(key, CLEAR.color(floats(*color)).region(*region));
            }
            Step::Retint(index, color) => {
                let update = UpdateBuffer(self.tints.at(*index));
                return frame.add_slice(key, update, &[floats(*color)]);
            }
            Step::Draw {
                look,
                changed,
                quad,
                part,
                shape,
                way,
                ..
            } => (look, changed, quad, way, part, shape),
        };
        let mesh = self.meshes[shape].part(part.clone());
        let constants = Draw::new(mesh).with(SetConstants(quad));
        let tint = BindUniforms::new(0, self.tints.at(look.tint));
        match (way, &changed[..]) {
            (Way::Instance, []) => frame.add(key, DrawInstance::new(mesh, quad)),
            (Way::Constants, []) => frame.add(key, constants),
            (Way::Constants, [TINT]) => frame.add(key, constants.with(tint)),
            _ => frame.add_chain(key, |chain| {
                (changed.iter()).for_each(|&part| self.set(chain, look, way, part));
                match way {
                    Way::Instance => _ = chain.add(DrawInstance::new(mesh, quad)),
                    Way::Buffer => _ = chain.add(Draw::new(mesh).instances(writer.push(&[quad]))),
                    Way::Constants => _ = chain.add(constants),
                    Way::Triangles | Way::Lines => add_geometry(chain, way, quad, shape, part),
                }
            }),
        }
    }

    /// Makes or deletes a large mesh among the others.
    fn move_meshes(&mut self, rig: &mut Rig) {
        let vertices = vec![Corner([0.0; 2]); 20_000];
        match self.ballast.take() {
            Some(mesh) => rig.delete(mesh).unwrap(),
            None => {
                self.ballast = Some(
                    rig.create_mesh(MeshDesc::new(&vertices).indices(&INDICES))
                        .unwrap(),
                )
            }
        }
    }

    /// Replaces a mesh, records the steps backwards, and submits them.
    pub fn draw(
        &mut self,
        rig: &mut Rig,
        steps: &[Step],
        route: Route,
        rng: &mut Rng,
    ) -> FrameStats {
        let shape = rng.usize(..SHAPES);
        rig.delete(self.meshes[shape]).unwrap();
        self.meshes[shape] = create_mesh(rig, shape, rng.u8(..12));
        rig.set_instancing(route != Route::Unmerged);
        rig.set_validation(route == Route::Checked);

        let mut frames = [(); 3].map(|()| Steps::from_parts(LowByte, MaterialBinder));
        let writer = rig.map_stream(self.stream).unwrap();
        let (mut decoys, mut edits) = (Vec::new(), Vec::new());
        for (position, step) in steps.iter().enumerate().rev() {
            let key = key(position, step);
            let frame = &mut frames[match route {
                Route::Retained => position % 2,
                Route::Static => rng.choice([0, 1, 1, 1, 1, 2]).unwrap(),
                _ => 0,
            }];
            self.record(rig, frame, key, step, &writer);
            if let Step::Draw { quad, .. } = step {
                edits.push((key, *quad));
            }
            if route == Route::Static && rng.u8(..10) == 0 {
                // Its key is its own, and has a material for instances.
                let key = key & !0xff | 1 << 8 | 1;
                let decoy = DrawInstance::new(self.meshes[0], Quad::full(RED));
                frames[1].add(key, decoy);
                decoys.push(key);
            }
        }
        let [frame, retained, later] = &mut frames;
        self.lists.iter_mut().for_each(Prepared::clear);
        if let Route::Prepared(parts) = route {
            std::thread::scope(|scope| {
                for (part, list) in frame.sorted().split(parts).zip(&mut self.lists) {
                    // There may be too little room.
                    let room = writer.allocate::<Quad>(rng.usize(..=part.len()));
                    if cfg!(target_family = "wasm") {
                        list.add_into(part, room);
                    } else {
                        scope.spawn(move || list.add_into(part, room));
                    }
                }
            });
        }
        rig.commit_stream(writer).unwrap();
        if route == Route::Static {
            self.keep(rig, [retained, later], &decoys, &edits);
            self.lists[1].add(frame.sorted());
        }
        self.move_meshes(rig);
        rig.update_buffer(self.tints, &TINTS.map(floats)).unwrap();
        match route {
            Route::Whole | Route::Checked | Route::Unmerged => frame.sorted().submit(rig),
            Route::Chunks(commands) => frame
                .sorted()
                .submit_in_chunks(rig, commands, |backend| backend.run(Flush).unwrap()),
            Route::Retained => frame.merged(&[&retained.retain()]).submit(rig),
            Route::Prepared(_) | Route::Static => rig.submit_prepared(&mut self.lists),
        };
        rig.end_frame().unwrap()
    }

    /// Fills the first list, uploads it with some wrong instances, and then puts it right.
    fn keep(
        &mut self,
        rig: &mut Rig,
        [first, later]: [&mut Steps; 2],
        decoys: &[u32],
        edits: &[(u32, Quad)],
    ) {
        let (list, retained) = (&mut self.lists[0], first.retain());
        first.clear();
        list.add(first.merged(&[&retained]));
        let named = |list: &Prepared<u32>, key: u32| list.objects(key..=key).next();
        let mut spoiled = Vec::new();
        for &(key, quad) in edits.iter().step_by(9) {
            let id = named(list, key).filter(|&id| list.set(id, Quad::full(BLUE)).is_ok());
            spoiled.extend(id.map(|id| (id, quad)));
        }
        rig.backend.run(BeginPass::new(rig.target)).unwrap();
        rig.submit_prepared(&mut [&mut *list]);
        list.add(later.sorted());
        (spoiled.into_iter()).for_each(|(id, quad)| list.set(id, quad).unwrap());
        for &key in decoys {
            list.set_visible(named(list, key).unwrap(), false).unwrap();
        }
    }
}

fn key(position: usize, step: &Step) -> u32 {
    let material = match *step {
        Step::Draw { material, way, .. } => {
            1 + material + MATERIALS * usize::from(way == Way::Constants)
        }
        _ => 0,
    };
    (position << 9 | material) as u32
}
