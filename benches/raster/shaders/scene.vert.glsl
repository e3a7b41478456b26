layout(std140) uniform Camera {
    mat4 world_to_clip;
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;

out vec3 v_normal;
out vec2 v_uv;

void main() {
    gl_Position = world_to_clip * vec4(position, 1.0);
    v_normal = normal;
    v_uv = uv;
}
