// A white-hot ball in a coloured halo.

in vec2 corner;
flat in vec3 glow;
out vec4 colour;

void main() {
    float radius = length(corner);
    float halo = max(1.0 - radius, 0.0);
    float ball = 1.0 - smoothstep(0.13, 0.2, radius);
    colour = vec4(glow * (halo * halo * halo * 4.0 + ball * 6.0) + dot(glow, vec3(1.2)) * ball, 0.0);
}
