// Each invocation moves the visible objects of one draw to its front, in their order.
layout(local_size_x = GROUP) in;

struct Instance { uint words[WORDS]; };
struct Object { float x, y, z, radius; Instance instance; };
struct Run { uint first, len, view; };

layout(std430, binding = 0) readonly buffer Objects { Object objects[]; };
layout(std430, binding = 1) readonly buffer Runs { Run runs[]; };
layout(std430, binding = 2) writeonly buffer Instances { Instance instances[]; };
layout(std430, binding = 3) writeonly buffer Counts { uint counts[]; };

uniform mat4 world_to_clip[2];

bool is_behind(vec4 plane, Object object) {
    return dot(plane, vec4(object.x, object.y, object.z, 1.0)) < -object.radius * length(plane.xyz);
}

void main() {
    uint draw = gl_GlobalInvocationID.x;
    if (draw >= uint(runs.length())) return;
    Run run = runs[draw];
    mat4 rows = transpose(world_to_clip[run.view]);
    uint count = 0u;
    for (uint index = run.first; index < run.first + run.len; index++) {
        Object object = objects[index];
        bool outside = false;
        for (int axis = 0; axis < 3; axis++) {
            outside = outside || is_behind(rows[3] + rows[axis], object) || is_behind(rows[3] - rows[axis], object);
        }
        if (!outside) instances[run.first + count++] = object.instance;
    }
    counts[draw] = count;
}
