// The light that the water scatters towards the eye from one point light, at half resolution.
//
// The light falls off as 1 / (r² + CORE), less its value at the edge of the ball. That has an
// exact integral along a ray, so there is no marching and no noise. The ray stops at the first
// surface, which is what leaves a fish dark against the glow.

uniform sampler2D shapes;

in vec3 view_ray;
flat in vec4 light;
flat in vec3 light_colour;
out vec4 colour;

const float CORE = 0.12;
const float DENSITY = 0.27;

void main() {
    vec3 ray = normalize(view_ray);
    float nearest = dot(light.xyz, ray);
    float miss = dot(light.xyz, light.xyz) - nearest * nearest;
    float chord = sqrt(max(light.w * light.w - miss, 0.0));

    // The lit part of the ray, measured from where it passes nearest to the light.
    float metres = unpack_distance(texelFetch(shapes, ivec2(gl_FragCoord.xy) * 2, 0));
    float from = max(-chord, -nearest), to = min(chord, metres - nearest);
    if (to <= from) discard;

    float width = sqrt(miss + CORE);
    float swept = atan((to - from) * width, width * width + from * to);
    float sum = swept / width - (to - from) / (light.w * light.w + CORE);
    colour = vec4(light_colour * transmittance(nearest * 0.7) * (max(sum, 0.0) * DENSITY), 0.0);
}
