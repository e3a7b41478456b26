// Compiled with LIT, TEXTURED or both. The linker drops the varyings that are not read.
uniform sampler2D albedo;

in vec3 v_normal;
in vec2 v_uv;

out vec4 color;

void main() {
#ifdef TEXTURED
    color = texture(albedo, v_uv);
#else
    color = vec4(0.9, 0.7, 0.5, 1.0);
#endif
#ifdef LIT
    float sun = max(dot(normalize(v_normal), vec3(0.48, 0.6, 0.64)), 0.0);
    color = vec4(color.rgb * (sun * 0.7 + 0.3), 1.0);
#endif
}
