#include "kernels.h"

#include <string.h>

#include "striate/base.h"

static const kernel_table *available(int index) {
    const kernel_table *all[] = {striate_avx2_kernel(true), striate_neon_kernel(),
                                 striate_portable_kernel()};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        if (all[i] && index-- == 0) return all[i];
    return NULL;
}

const char *striate_kernel_name(int index) {
    const kernel_table *kernel = index < 0 ? NULL : available(index);
    return kernel ? kernel->name : NULL;
}

const kernel_table *striate_find_kernel(const char *name) {
    if (name && !strcmp(name, "avx2-256")) return striate_avx2_kernel(false);
    for (int index = 0;; index++) {
        const kernel_table *kernel = available(index);
        if (!kernel || !name || !strcmp(kernel->name, name)) return kernel;
    }
}
