// A ribbon along a shaft of sunlight, from the sand to the surface, turned to face the eye.

layout(location = 3) in vec3 position;
layout(location = 4) in float reach;
layout(location = 5) in vec3 colour;

out vec3 from_eye;
out float across;
flat out vec4 beam;  // Its colour, and its radius.

void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    vec3 sideways = cross(position - eye, TO_SUN);
    float height = mix(-1.0, surface_height, corner.y);
    across = corner.x * 2.0 - 1.0;
    vec3 world = position + TO_SUN * (height - position.y) / TO_SUN.y + normalize(sideways) * across * reach;

    from_eye = world - eye;
    // A ribbon would look flat from close by, so it fades out first.
    beam = vec4(colour * smoothstep(3.0, 9.0, length(sideways)) / headroom, reach);
    gl_Position = view_projection * vec4(world, 1.0);
}
