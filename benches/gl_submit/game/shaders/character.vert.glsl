layout(location = 0) in vec3 position;
layout(location = 1) in uvec4 joints;
layout(location = 2) in vec4 weights;
layout(std140) uniform View { mat4 view; };
out vec3 tint;

#if defined(TABLE)
layout(location = 3) in uvec2 pose;
mat4 bone(uint joint) { return bones(pose, joint).matrix; }
#elif defined(TEXTURE)
// Each character has a line of the texture.
layout(location = 3) in uint line;
uniform sampler2D bones;
vec4 column(uint number) { return texelFetch(bones, ivec2(number, line), 0); }
mat4 bone(uint joint) {
    return mat4(column(4u * joint), column(4u * joint + 1u), column(4u * joint + 2u), column(4u * joint + 3u));
}
#else
layout(std140) uniform Pose { mat4 bones[64]; };
mat4 bone(uint joint) { return bones[joint]; }
#endif

void main() {
    mat4 skin = weights.x * bone(joints.x) + weights.y * bone(joints.y)
        + weights.z * bone(joints.z) + weights.w * bone(joints.w);
    tint = vec3(joints.xyz) / 63.0;
    gl_Position = view * (skin * vec4(position, 1.0));
}
