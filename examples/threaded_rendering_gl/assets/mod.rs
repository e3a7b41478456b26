//! Meshes and textures, all generated at start-up. Nothing here touches GL.

pub mod dunes;
pub mod fish_mesh;
pub mod fish_skin;
pub mod image;
pub mod reef;
pub mod seabed;
pub mod shape;
pub mod species;
