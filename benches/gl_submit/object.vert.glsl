layout(location = 0) in vec3 position;

#if defined(INSTANCED)
layout(location = 1) in mat4 model;
#elif defined(WORLD)
layout(location = 15) in uint object;
#elif defined(BLOCK)
layout(std140) uniform Object { mat4 model; };
#else
uniform mat4 model;
#endif

#if defined(TABLE)
layout(location = 5) in uint surface;
flat out uvec4 image;
#elif defined(PALETTE)
flat out int material;
#endif

void main() {
#if defined(WORLD)
    mat4 model = placements(object).model;
#endif
    gl_Position = model * vec4(position, 1.0);
#if defined(TABLE)
    image = surfaces(surface).image;
#elif defined(PALETTE)
    // The last row of an affine transform is known, so it can hold the material's number.
    material = int(model[0][3]);
    gl_Position.w = 1.0;
#endif
}
