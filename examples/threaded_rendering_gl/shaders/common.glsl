// Put in front of every shader: the frame's constants, the water, and the G-buffer's layout.

layout(std140) uniform Frame {
    mat4 view_projection;
    vec3 eye;     float time;
    vec3 right;   float tan_half_width;
    vec3 up;      float tan_half_height;
    vec3 forward; float surface_height;
    vec2 pixel_size;  // One pixel, as a share of the picture.
    float far;
    float headroom;   // Lit colours are stored divided by this; 1 on a floating-point target.
};

const vec3 TO_SUN = vec3(-0.30, 0.80, -0.5196);
const vec3 SUNLIGHT = vec3(1.0, 0.96, 0.84);

// The share of light lost in each metre of water. Red goes first.
const vec3 EXTINCTION = vec3(0.075, 0.038, 0.031);

vec3 transmittance(float metres) {
    return exp(-EXTINCTION * max(metres - 7.0, 0.0));
}

// The colour of endless water, looking along `ray`.
vec3 water(vec3 ray) {
    float rise = smoothstep(-0.25, 0.75, ray.y);
    float sunward = max(dot(ray, TO_SUN), 0.0);
    sunward *= sunward;
    return mix(vec3(0.001, 0.022, 0.070), vec3(0.002, 0.075, 0.200), rise)
        + vec3(0.02, 0.26, 0.32) * sunward * sunward * sunward;
}

// From the eye through a point of the screen, which runs from -1 to 1. Not of unit length.
vec3 ray_through(vec2 screen) {
    return forward + right * (screen.x * tan_half_width) + up * (screen.y * tan_half_height);
}

// The G-buffer is two 8-bit textures, which every driver can draw to:
//   paint: the square root of the colour, and a finish (0 lets light through, 0.5 matt, 1 glossy)
//   shape: the normal, folded onto an octahedron, and 16 bits of distance from the eye

vec4 pack_shape(vec3 normal, float metres) {
    normal /= abs(normal.x) + abs(normal.y) + abs(normal.z);
    vec2 folded = normal.xz;
    if (normal.y < 0.0) folded = (1.0 - abs(folded.yx)) * (step(0.0, folded) * 2.0 - 1.0);
    float steps = min(metres / far, 1.0) * 255.0;
    return vec4(folded * 0.5 + 0.5, floor(steps) / 255.0, fract(steps));
}

vec3 unpack_normal(vec4 shape) {
    vec2 folded = shape.xy * 2.0 - 1.0;
    float y = 1.0 - abs(folded.x) - abs(folded.y);
    folded -= (step(0.0, folded) * 2.0 - 1.0) * max(-y, 0.0);
    return normalize(vec3(folded.x, y, folded.y));
}

float unpack_distance(vec4 shape) {
    return (shape.z + shape.w / 255.0) * far;
}

// What a surface sends along `-ray` from a light of strength 1 in the direction `to_light`.
vec3 reflected(vec4 paint, vec3 normal, vec3 ray, vec3 to_light) {
    float facing = dot(normal, to_light);
    float thin = max(1.0 - 2.0 * paint.a, 0.0);
    float gloss = max(2.0 * paint.a - 1.0, 0.0);
    float diffuse = max(facing * 0.85 + 0.15, 0.0) + thin * (0.2 + max(-facing, 0.0) * 0.7);
    float glint = max(dot(normal, normalize(to_light - ray)), 0.0);
    glint = glint / (40.0 - 39.0 * glint);  // Close to a power of 40, and much cheaper.
    return paint.rgb * paint.rgb * diffuse + gloss * glint * glint * smoothstep(0.0, 0.2, facing);
}
