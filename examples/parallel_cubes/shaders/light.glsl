uniform highp sampler2DShadow shadow_map;

in vec3 world;
in vec3 shadow_point;
in vec2 facing;
in vec2 texture_point;
flat in float kind;

out vec4 color;

const vec3 SKY = vec3(0.70, 0.78, 0.87);

// The colour to show for a surface: sun and sky, encoded, and fading out far from the grid.
vec4 lit(vec3 albedo) {
    bool mapped = all(lessThan(abs(shadow_point - 0.5), vec3(0.5)));
    float sun = max(facing.x, 0.0) * (mapped ? textureLod(shadow_map, shadow_point, 0.0) : 1.0);
    vec3 ambient = mix(vec3(0.20, 0.18, 0.17), vec3(0.33, 0.38, 0.47), facing.y * 0.5 + 0.5);
    vec3 shown = pow(albedo * (ambient + vec3(0.95, 0.87, 0.74) * sun), vec3(1.0 / 2.2));
    return vec4(mix(shown, SKY, smoothstep(25.0, 72.0, length(world.xz))), 1.0);
}
