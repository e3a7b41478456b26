// One triangle that covers the screen, on the far plane.

out vec3 view_ray;

void main() {
    vec2 screen = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    view_ray = ray_through(screen);
    gl_Position = vec4(screen, 1.0, 1.0);
}
