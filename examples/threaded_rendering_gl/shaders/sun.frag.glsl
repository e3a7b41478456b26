// Lights every surface by the sun and the water around it, then adds fog.

uniform sampler2D paints;
uniform sampler2D shapes;
uniform sampler2D image;

in vec3 view_ray;
out vec4 colour;

// The tile is projected along the sunlight, and evens out where it would be too fine to see.
float caustics(vec3 world, float metres) {
    float net = texture(image, (world.xz - TO_SUN.xz / TO_SUN.y * world.y) * 0.11).x;
    return mix(net, 0.12, smoothstep(0.02, 0.1, metres * pixel_size.y));
}

void main() {
    vec4 paint = texelFetch(paints, ivec2(gl_FragCoord.xy), 0);
    vec4 shape = texelFetch(shapes, ivec2(gl_FragCoord.xy), 0);
    vec3 ray = normalize(view_ray), normal = unpack_normal(shape);
    float metres = unpack_distance(shape);
    vec3 world = eye + ray * metres;

    vec3 sun = SUNLIGHT * (0.2 + 4.2 * caustics(world, metres)) * (0.7 + 0.06 * world.y);
    vec3 ambient = mix(vec3(0.03, 0.06, 0.08), vec3(0.02, 0.13, 0.24), normal.y * 0.5 + 0.5);
    // A lamp at the camera brings back the colours of what is near, as a diver's does.
    float facing = max(-dot(normal, ray), 0.0);
    vec3 lamp = vec3(1.0, 0.92, 0.84) * (facing * (0.4 + facing) * 1.15 / (1.0 + metres * metres * metres * 0.0007));
    lamp *= 1.0 - 0.7 * max(normal.y, 0.0);
    float edge = (1.0 - facing) * (1.0 - facing);
    vec3 sheen = vec3(0.05, 0.30, 0.45) * edge * edge * max(2.0 * paint.a - 1.0, 0.0);

    vec3 lit = sun * reflected(paint, normal, ray, TO_SUN) + (ambient + lamp) * paint.rgb * paint.rgb + sheen;
    vec3 clear = transmittance(metres) * (1.0 - smoothstep(far * 0.6, far, metres));
    colour = vec4(mix(water(ray), lit, clear) / headroom, 1.0);
}
