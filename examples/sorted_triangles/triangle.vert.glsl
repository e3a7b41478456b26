layout(location = 0) in vec2 corner;
layout(location = 1) in vec3 place;
layout(location = 2) in vec4 color;
out vec4 tint;

void main() {
    tint = color;
    gl_Position = vec4(place.xy + corner, place.z, 1.0);
}
