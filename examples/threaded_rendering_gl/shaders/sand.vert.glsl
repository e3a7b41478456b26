// The seabed, which is already in world space.

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 detail;

out vec3 from_eye;
out vec3 surface_normal;
out float shade;

void main() {
    from_eye = position - eye;
    surface_normal = normal;
    shade = sqrt(detail.x);
    gl_Position = view_projection * vec4(position, 1.0);
}
