layout(std140) uniform Camera {
    mat4 world_to_clip;
    mat4 world_to_shadow;
    vec3 eye;
    float shadow_texel; // Its width in the world.
    vec3 to_sun;
};

layout(std140) uniform Material {
    mat2x4 color_uv_rows;
    mat2x4 normal_uv_rows;
    float normal_scale;
    float cutoff;
};

// Scales a vector of any size to a length of 1, and leaves zero as it is.
vec3 unit(vec3 v) {
    float largest = max(abs(v.x), max(abs(v.y), abs(v.z)));
    return largest > 1e-30 ? normalize(v / largest) : vec3(0.0);
}
