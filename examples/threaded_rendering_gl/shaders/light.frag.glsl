// Adds one point light to the surfaces within its reach.

uniform sampler2D paints;
uniform sampler2D shapes;

in vec3 view_ray;
flat in vec4 light;
flat in vec3 light_colour;
out vec4 colour;

void main() {
    vec4 shape = texelFetch(shapes, ivec2(gl_FragCoord.xy), 0);
    vec3 ray = normalize(view_ray);
    float metres = unpack_distance(shape);
    vec3 to_light = light.xyz - ray * metres;
    float squared = dot(to_light, to_light);
    float fade = 1.0 - squared / (light.w * light.w);
    if (fade <= 0.0) discard;

    vec4 paint = texelFetch(paints, ivec2(gl_FragCoord.xy), 0);
    vec3 lit = reflected(paint, unpack_normal(shape), ray, to_light * inversesqrt(squared));
    colour = vec4(lit * light_colour * transmittance(metres * 0.6) * (11.0 * fade / (squared + 1.0)), 0.0);
}
