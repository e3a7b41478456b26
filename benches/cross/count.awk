# Adds up the instructions that ran between the marks of counted.rs.
#
# It reads the log of `qemu -d in_asm,exec,nochain`, which lists each block of instructions when it
# is translated, and names it each time that it runs.

/^Trace / {
    # The line holds the block's address in the emulator. A block runs straight after its listing.
    if (listed) size[$3] = listed
    listed = 0
    if ($5 == "stop_counting") {
        if (counting) report()
        counting = 0
    } else if ($5 == "start_counting") {
        counting = 1
    } else if (counting) {
        total += size[$3]
        within[$5] += size[$3]
    }
    next
}
/^IN:/ { listed = 0; next }
/^0x[0-9a-f]+:/ { listed++; next }
/^Counting / { workload = $2; contestant = $3; items = $4; next }
/^(-+|Stopped execution .*)?$/ { next }
{ print > "/dev/stderr" }

function report(    name) {
    if (!(workload in first)) first[workload] = total
    if (total > 0) {
        printf "%-16s %-10s %8.1f instructions each of %d, %.3f of the first\n",
            workload, contestant, total / items, items, total / first[workload]
        reported++
    }
    for (name in within) {
        if (profile && within[name] >= total / 200)
            printf "    %8.1f  %s\n", within[name] / items, name ? name : "(libc)" | "sort -rn"
        delete within[name]
    }
    fflush()
    close("sort -rn")
    total = 0
}

END {
    if (!reported) {
        print "Nothing was counted." > "/dev/stderr"
        exit 1
    }
}
