layout(std140) uniform Camera {
    mat4 world_to_clip;
    mat4 world_to_shadow;
    vec3 eye;
    float shadow_texel; // Its width in the world.
    vec3 to_sun;
    uvec2 all_joints;
    uvec2 all_lights;
};

// The places of the maps in the arrays of a `Surface`.
const int COLOR = 0, NORMAL = 1, EMISSION = 2;

// Scales a vector of any size to a length of 1, and leaves zero as it is.
vec3 unit(vec3 v) {
    float largest = max(abs(v.x), max(abs(v.y), abs(v.z)));
    return largest > 1e-30 ? normalize(v / largest) : vec3(0.0);
}
