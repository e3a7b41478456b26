uniform sampler2DShadow shadow_map;
#ifdef COLOR_MAP
uniform COLOR_MAP color_map;
#endif
#ifdef NORMAL_MAP
uniform NORMAL_MAP normal_map;
#endif
#ifdef EMISSION_MAP
uniform EMISSION_MAP emission_map;
#endif

in vec3 world;
flat in vec3 copy_offset;
in vec3 world_normal;
in vec4 world_tangent;
flat in uint surface_row;
centroid in vec4 shade;
in vec4 uvs; // Of the colour map, then of the normal map.
in vec2 glow_uv;

out vec4 color;

const vec3 SUN = vec3(0.80, 0.74, 0.64);
const vec3 SKY = vec3(0.30, 0.33, 0.39);
const vec3 GROUND = vec3(0.17, 0.15, 0.14);
// The share of the sky's light that is left when the model has lights.
const float SKY_WITH_LIGHTS = 0.5;

// A map is a texture of its own, or a region of an atlas.
vec4 sample_map(sampler2D map, uvec4 region, vec2 uv) { return texture(map, uv); }
vec4 sample_map(sampler2DArray atlas, uvec4 region, vec2 uv) { return atlas_sample(atlas, region, uv); }

#ifdef NORMAL_MAP
// Bends the normal of a triangle's front by the normal map.
vec3 bumped(Surface surface, vec3 normal, bool has_tangent) {
    // With no tangent, the map's right and up are where u grows and v shrinks.
    vec3 dx = dFdx(world), dy = dFdy(world);
    vec2 uv_dx = dFdx(uvs.zw), uv_dy = dFdy(uvs.zw);
    float turn = sign(uv_dx.x * uv_dy.y - uv_dy.x * uv_dx.y);
    vec3 right = has_tangent ? world_tangent.xyz : (dx * uv_dy.y - dy * uv_dx.y) * turn;
    right = unit(right - normal * dot(normal, right));
    vec3 up = cross(normal, right);
    up *= sign(has_tangent ? world_tangent.w : dot(up, dx * uv_dy.x - dy * uv_dx.x) * turn);

    vec3 bump = sample_map(normal_map, surface.regions[NORMAL], uvs.zw).xyz * 2.0 - 1.0;
    return unit((right * bump.x + up * bump.y) * surface.normal_scale + normal * bump.z);
}
#endif

// How much of the sun reaches this point. Looking a little off the surface keeps it from shading
// itself.
float sunlight(vec3 normal) {
    vec3 point = (world_to_shadow * vec4(world + normal * (2.0 * shadow_texel), 1.0)).xyz * 0.5 + 0.5;
    vec2 reach = 0.5 / vec2(textureSize(shadow_map, 0));
    float sum = 0.0;
    for (int i = 0; i < 4; i++) {
        vec2 corner = vec2(i % 2, i / 2) * 2.0 - 1.0;
        sum += textureLod(shadow_map, vec3(point.xy + corner * reach, point.z), 0.0);
    }
    return sum / 4.0;
}

float shine(vec3 normal, vec3 to_light, vec3 to_eye) {
    return 0.12 * pow(max(dot(normal, unit(to_light + to_eye)), 0.0), 40.0);
}

#if OWN_LIGHTS
// What a light gives here to a surface that faces it.
vec3 arriving(LightRow light, out vec3 to_light) {
    if (light.is_directional == 1u) {
        to_light = -light.direction;
        return light.color;
    }
    vec3 path = light.position + copy_offset - world;
    float squared = max(dot(path, path), 1e-12);
    to_light = path * inversesqrt(squared);
    float share_of_range = min(sqrt(squared) * light.inverse_range, 1.0);
    float in_range = 1.0 - share_of_range * share_of_range * share_of_range * share_of_range;
    float in_cone = clamp((-dot(to_light, light.direction) - light.cone.x) * light.cone.y, 0.0, 1.0);
    return light.color * (in_range * in_cone * in_cone / squared);
}

// What the model's lights add to the colour. Only a first light that is directional has shadows.
vec3 lit_by_model(vec3 albedo, vec3 normal, vec3 unbent_normal, vec3 to_eye) {
    float unshadowed = lights(all_lights, 0).is_directional == 1u ? sunlight(unbent_normal) : 1.0;
    vec3 diffuse = vec3(0.0), specular = vec3(0.0);
    for (uint index = 0u; index < all_lights.y; index++) {
        vec3 to_light;
        vec3 light = arriving(lights(all_lights, index), to_light);
        light *= max(dot(normal, to_light), 0.0) * (index == 0u ? unshadowed : 1.0);
        diffuse += light;
        specular += light * shine(normal, to_light, to_eye);
    }
    // Light above one half is compressed towards 1, so a surface beside a lamp keeps its colours.
    float peak = max(max(diffuse.r, diffuse.g), max(diffuse.b, 0.5));
    return (albedo * diffuse + specular) * ((1.0 - 0.25 / peak) / peak);
}
#endif

vec3 lit(Surface surface, vec3 albedo) {
    float side = gl_FrontFacing ? 1.0 : -1.0;
    bool has_normal = world_normal != vec3(0.0);
    vec3 flat_normal = unit(cross(unit(dFdx(world)), unit(dFdy(world)))) * side;
    vec3 front = has_normal ? unit(world_normal) : flat_normal;
#ifdef NORMAL_MAP
    vec3 normal = bumped(surface, front, has_normal && world_tangent.xyz != vec3(0.0)) * side;
#else
    vec3 normal = front * side;
#endif
    vec3 to_eye = unit(eye - world);
    // A little light from the eye shows the shape of what lies in shadow.
    vec3 ambient = mix(GROUND, SKY, normal.y * 0.5 + 0.5) * (0.7 + 0.3 * abs(dot(normal, to_eye)));
#if OWN_LIGHTS
    return albedo * ambient * SKY_WITH_LIGHTS + lit_by_model(albedo, normal, front * side, to_eye);
#else
    float sun = max(dot(normal, to_sun), 0.0) * sunlight(front * side);
    return albedo * ambient + (albedo + shine(normal, to_sun, to_eye)) * SUN * sun;
#endif
}

vec3 to_srgb(vec3 linear) {
    linear = clamp(linear, 0.0, 1.0);
    return mix(linear * 12.92, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
}

void main() {
    Surface surface = surfaces(surface_row);
    vec4 base = surface.color * (1.0 - shade);
#ifdef COLOR_MAP
    base *= sample_map(color_map, surface.regions[COLOR], uvs.xy);
#endif
#if !SHADOW && !UNLIT
    base.rgb = lit(surface, base.rgb);
#endif
#ifdef EMISSION_MAP
    surface.emission *= sample_map(emission_map, surface.regions[EMISSION], glow_uv).rgb;
#endif
    base.rgb += surface.emission;
#if MASKED
    if (base.a < surface.cutoff) discard;
#endif
    color = vec4(to_srgb(base.rgb), BLENDED == 1 ? base.a : 1.0);
}
