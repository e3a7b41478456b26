// From the mesh. One that it lacks reads as zeros, or as white.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 tangent;
layout(location = 3) in vec4 vertex_color;
layout(location = 4) in vec2 color_uv;
layout(location = 5) in vec2 normal_uv;
layout(location = 6) in vec4 joints0;
layout(location = 7) in vec4 weights0;
layout(location = 8) in vec4 joints1;
layout(location = 9) in vec4 weights1;

// From the object.
layout(location = 10) in vec4 row0;
layout(location = 11) in vec4 row1;
layout(location = 12) in vec4 row2;
layout(location = 13) in vec4 base_color;
layout(location = 14) in uint first_joint;

out vec3 world;
out vec3 world_normal;
out vec4 world_tangent;
flat out vec4 paint;
// One minus the vertex's colour. Zero interpolates exactly, where llvmpipe's one at the centroid
// depends on what was drawn before.
centroid out vec4 shade;
out vec4 uvs;

#if SKINNED
uniform sampler2D joint_rows;

mat3x4 joint(float number) {
    int texel = 3 * (int(first_joint) + int(number));
    int width = textureSize(joint_rows, 0).x;
    ivec2 at = ivec2(texel % width, texel / width);
    return mat3x4(
        texelFetch(joint_rows, at, 0),
        texelFetch(joint_rows, at + ivec2(1, 0), 0),
        texelFetch(joint_rows, at + ivec2(2, 0), 0));
}

mat3x4 skin() {
    mat3x4 sum = mat3x4(0.0);
    float total = 0.0;
    for (int i = 0; i < 4; i++) {
        if (weights0[i] > 0.0) {
            sum += joint(joints0[i]) * weights0[i];
            total += weights0[i];
        }
        if (weights1[i] > 0.0) {
            sum += joint(joints1[i]) * weights1[i];
            total += weights1[i];
        }
    }
    return total > 0.0 ? sum / total : joint(0.0);
}
#endif

void main() {
#if SKINNED
    // The joints place the vertex, and the object only moves it to its copy.
    mat3x4 rows = skin();
    world = vec4(position, 1.0) * rows + vec3(row0.w, row1.w, row2.w);
#else
    mat3x4 rows = mat3x4(row0, row1, row2);
    world = vec4(position, 1.0) * rows;
#endif
    gl_Position = world_to_clip * vec4(world, 1.0);
    gl_PointSize = 2.0;

    // Normals turn by the cofactors, which unlike an inverse exist when an axis has no length.
    mat3 axes = transpose(mat3(rows));
    vec3 sizes = abs(axes[0]) + abs(axes[1]) + abs(axes[2]);
    axes /= max(sizes.x + sizes.y + sizes.z, 1e-37);
    mat3 cofactors = mat3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
    float handedness = dot(axes[0], cofactors[0]) < 0.0 ? -1.0 : 1.0;
    world_normal = unit(cofactors * normal) * handedness;
    world_tangent = vec4(unit(axes * tangent.xyz), tangent.w * handedness);

    paint = base_color;
    shade = 1.0 - vertex_color;
    uvs = vec4(vec4(color_uv, 1.0, 0.0) * color_uv_rows, vec4(normal_uv, 1.0, 0.0) * normal_uv_rows);
}
