void main() {
    color = lit(mix(vec3(0.42, 0.44, 0.47), vec3(0.52, 0.54, 0.56), kind));
}
