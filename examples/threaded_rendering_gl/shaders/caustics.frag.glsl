// This frame's tile of caustics: two copies of the net in `image`, drifting across each other.

uniform sampler2D image;

out vec4 colour;

void main() {
    vec2 place = gl_FragCoord.xy / vec2(textureSize(image, 0));
    vec2 first = texture(image, place + time * vec2(0.021, 0.013)).xy;
    // A matrix of whole numbers keeps the tile seamless.
    vec2 across = mat2(1.0, 1.0, -1.0, 1.0) * place + first.y * 0.09;
    float second = texture(image, across - time * vec2(0.017, 0.026)).x;
    colour = vec4(first.x * 0.4 + second * 0.2 + first.x * second * 2.0);
}
