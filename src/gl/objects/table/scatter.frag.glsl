flat in highp uvec4 texel;
layout(location = 0) out highp uvec4 written;

void main() {
    written = texel;
}
