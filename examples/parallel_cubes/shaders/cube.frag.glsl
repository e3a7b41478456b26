uniform highp sampler2DArray numbers;

void main() {
    color = lit(texture(numbers, vec3(texture_point, kind)).rgb);
}
