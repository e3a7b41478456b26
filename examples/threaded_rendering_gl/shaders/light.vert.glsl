// The smallest rectangle that covers a light's ball, at the depth of the back of the ball.

layout(location = 3) in vec3 position;
layout(location = 4) in float reach;
layout(location = 5) in vec3 colour;

out vec3 view_ray;
flat out vec4 light;  // Its offset from the eye, and its reach.
flat out vec3 light_colour;

// The slope of one of the two tangents from the eye to a circle; `side` is -1 or 1.
float tangent(vec2 centre, float side) {
    float distance = length(centre);
    if (distance <= reach) return side * 1e3;
    float angle = atan(centre.x, centre.y) + side * asin(reach / distance);
    return tan(clamp(angle, -1.57, 1.57));
}

void main() {
    vec3 offset = position - eye;
    float ahead = dot(offset, forward);
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    vec2 screen = vec2(
        tangent(vec2(dot(offset, right), ahead), corner.x) / tan_half_width,
        tangent(vec2(dot(offset, up), ahead), corner.y) / tan_half_height);
    screen = ahead > -reach ? clamp(screen, -1.0, 1.0) : vec2(0.0);
    vec4 back = view_projection * vec4(eye + forward * clamp(ahead + reach, 1.0, far * 0.99), 1.0);

    view_ray = ray_through(screen);
    light = vec4(offset, reach);
    light_colour = colour / headroom;
    gl_Position = vec4(screen, back.z / back.w, 1.0);
}
