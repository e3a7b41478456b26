// The light that the water scatters from a shaft of sunlight, at half resolution.

uniform sampler2D shapes;

in vec3 from_eye;
in float across;
flat in vec4 beam;
out vec4 colour;

void main() {
    float metres = length(from_eye);
    float surface = unpack_distance(texelFetch(shapes, ivec2(gl_FragCoord.xy) * 2, 0));
    float seen = smoothstep(-beam.w, beam.w, surface - metres);
    float height = clamp((eye.y + from_eye.y) / surface_height, 0.0, 1.0);
    float strength = height * (0.25 + height) * (1.0 - smoothstep(0.75, 1.0, height));
    float profile = 1.0 - across * across;
    colour = vec4(beam.rgb * vec3(0.34, 0.52, 0.50) * transmittance(metres) * (seen * strength * profile * profile), 0.0);
}
