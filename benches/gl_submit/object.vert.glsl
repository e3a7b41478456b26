layout(location = 0) in vec3 position;

#if defined(INSTANCED)
layout(location = 1) in mat4 model;
#elif defined(BLOCK)
layout(std140) uniform Object { mat4 model; };
#else
uniform mat4 model;
#endif

void main() {
    gl_Position = model * vec4(position, 1.0);
}
