layout(std140) uniform Camera {
    vec2 center;
    vec2 scale;
};

vec4 to_clip(vec2 world) {
    return vec4((world - center) * scale, 0.0, 1.0);
}
