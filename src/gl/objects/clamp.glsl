// Copies commands from their limits, and lowers one word of each to a count.
layout(local_size_x = 64) in;

layout(std430, binding = 0) readonly buffer Counts { uint counts[]; };
layout(std430, binding = 1) readonly buffer Limits { uint limits[]; };
layout(std430, binding = 2) writeonly buffer Commands { uint commands[]; };

uniform uint first, len; // Of the commands.
uniform uint width, counted; // The words in a command, and which of them is lowered.
uniform uint first_count, count_step;

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= len) return;
    uint count = counts[first_count + index * count_step];
    for (uint word = 0u; word < width; word++) {
        uint at = (first + index) * width + word;
        commands[at] = word == counted ? min(count, limits[at]) : limits[at];
    }
}
