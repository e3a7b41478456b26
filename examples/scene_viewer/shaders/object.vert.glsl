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
layout(location = 13) in uint surface_index;
layout(location = 14) in uint first_joint;

out vec3 world;
out vec3 world_normal;
out vec4 world_tangent;
flat out uint surface_row;
// One minus the vertex's colour. Zero interpolates exactly, where llvmpipe's one at the centroid
// depends on what was drawn before.
centroid out vec4 shade;
out vec4 uvs;

#if SKINNED
mat3x4 joint(float number) {
    Joint joint = joints(all_joints, first_joint + uint(number));
    return mat3x4(joint.rows[0], joint.rows[1], joint.rows[2]);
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

vec2 transformed(vec2 uv, Surface surface, int map) {
    return surface.uv_transforms[3 * map] * uv.x + surface.uv_transforms[3 * map + 1] * uv.y
        + surface.uv_transforms[3 * map + 2];
}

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

    surface_row = surface_index;
    shade = 1.0 - vertex_color;
    Surface surface = surfaces(surface_index);
    uvs = vec4(transformed(color_uv, surface, COLOR), transformed(normal_uv, surface, NORMAL));
}
