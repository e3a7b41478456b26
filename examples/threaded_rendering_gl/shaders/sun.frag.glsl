// Lights every surface by the sun and the water around it, then adds fog.

uniform sampler2D paints;
uniform sampler2D shapes;
uniform sampler2D image;

in vec3 view_ray;
out vec4 colour;

// Two drifting copies of the net, projected along the sunlight.
float caustics(vec3 world, float metres) {
    vec2 place = (world.xz - TO_SUN.xz / TO_SUN.y * world.y) * 0.11;
    float blur = max(log2(metres * pixel_size.y * 45.0), 0.0);
    vec2 first = textureLod(image, place + time * vec2(0.021, 0.013), blur).xy;
    vec2 across = mat2(0.9, 0.7, -0.7, 0.9) * place + first.y * 0.07;
    float second = textureLod(image, across - time * vec2(0.017, 0.026), blur).x;
    return first.x * 0.9 + second * 0.5 + first.x * second * 5.0;
}

void main() {
    vec4 paint = texelFetch(paints, ivec2(gl_FragCoord.xy), 0);
    vec4 shape = texelFetch(shapes, ivec2(gl_FragCoord.xy), 0);
    vec3 ray = normalize(view_ray), normal = unpack_normal(shape);
    float metres = unpack_distance(shape);
    vec3 world = eye + ray * metres;

    vec3 sun = SUNLIGHT * (0.30 + 1.5 * caustics(world, metres)) * (0.75 + 0.05 * world.y);
    vec3 ambient = mix(vec3(0.06, 0.10, 0.11), vec3(0.05, 0.17, 0.28), normal.y * 0.5 + 0.5);
    // A lamp at the camera brings back the colours of what is near, as a diver's does.
    float facing = max(-dot(normal, ray), 0.0);
    vec3 lamp = vec3(1.0, 0.92, 0.8) * (facing * facing * 1.5 / (1.0 + metres * metres * 0.02));
    float edge = (1.0 - facing) * (1.0 - facing);
    vec3 sheen = vec3(0.05, 0.30, 0.45) * edge * edge * max(2.0 * paint.a - 1.0, 0.0);

    vec3 lit = sun * reflected(paint, normal, ray, TO_SUN) + (ambient + lamp) * paint.rgb * paint.rgb + sheen;
    vec3 clear = transmittance(metres) * (1.0 - smoothstep(far * 0.6, far, metres));
    colour = vec4(mix(water(ray), lit, clear) / headroom, 1.0);
}
