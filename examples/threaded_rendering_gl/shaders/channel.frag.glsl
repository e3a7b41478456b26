// Shows one channel of the G-buffer, or the haze alone.

uniform sampler2D paints;
uniform sampler2D shapes;
uniform sampler2D haze;
uniform int channel;  // The number of a `Channel`.

out vec4 colour;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 paint = texelFetch(paints, pixel, 0), shape = texelFetch(shapes, pixel, 0);
    vec3 shown = paint.rgb;
    if (channel == 2) shown = vec3(paint.a);
    if (channel == 3) shown = unpack_normal(shape) * 0.5 + 0.5;
    if (channel == 4) shown = vec3(1.0 - sqrt(unpack_distance(shape) / far));
    if (channel == 5) shown = sqrt(texelFetch(haze, pixel / 2, 0).rgb * headroom);
    colour = vec4(shown, 1.0);
}
