// The lower row of pixels shows what the vertex shader has read, and the upper what this one reads.
flat in uvec3 at;
flat in uvec4 from_vertex;
out uvec4 result;

void main() {
    result = gl_FragCoord.y < 1.0 ? from_vertex : READ;
}
