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
layout(location = 10) in vec2 emission_uv;

// From the object.
#if KEPT
layout(location = 15) in uint object;
#else
layout(location = 11) in vec4 row0;
layout(location = 12) in vec4 row1;
layout(location = 13) in vec4 row2;
layout(location = 14) in vec3 offset;
layout(location = 15) in uvec2 indices; // Of its surface, and of its first joint.
#endif

out vec3 world;
flat out vec3 copy_offset;
out vec3 world_normal;
out vec4 world_tangent;
flat out uint surface_row;
// One minus the vertex's colour. Zero interpolates exactly, where llvmpipe's one at the centroid
// depends on what was drawn before.
centroid out vec4 shade;
out vec4 uvs;
out vec2 glow_uv;

#if SKINNED
mat3x4 joint(uint first, float number) {
    Joint joint = joints(all_joints, first + uint(number));
    return mat3x4(joint.rows[0], joint.rows[1], joint.rows[2]);
}

mat3x4 skin(uint first) {
    mat3x4 sum = mat3x4(0.0);
    float total = 0.0;
    for (int i = 0; i < 4; i++) {
        if (weights0[i] > 0.0) {
            sum += joint(first, joints0[i]) * weights0[i];
            total += weights0[i];
        }
        if (weights1[i] > 0.0) {
            sum += joint(first, joints1[i]) * weights1[i];
            total += weights1[i];
        }
    }
    return total > 0.0 ? sum / total : joint(first, 0.0);
}
#endif

vec2 transformed(vec2 uv, Surface surface, int map) {
    return surface.uv_transforms[3 * map] * uv.x + surface.uv_transforms[3 * map + 1] * uv.y
        + surface.uv_transforms[3 * map + 2];
}

void main() {
#if KEPT
    Instance instance = instances(object);
#else
    Instance instance = Instance(row0, row1, row2, offset, indices);
#endif
#if SKINNED
    mat3x4 rows = skin(instance.indices.y);
#else
    mat3x4 rows = mat3x4(instance.row0, instance.row1, instance.row2);
#endif
    world = vec4(position, 1.0) * rows + instance.offset;
    copy_offset = instance.offset;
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

    surface_row = instance.indices.x;
    shade = 1.0 - vertex_color;
    Surface surface = surfaces(surface_row);
    uvs = vec4(transformed(color_uv, surface, COLOR), transformed(normal_uv, surface, NORMAL));
    glow_uv = transformed(emission_uv, surface, EMISSION);
}
