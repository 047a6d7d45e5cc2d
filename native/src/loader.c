#include "loader.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Together these keep every index into a loaded array within an `int`. */
enum { MAX_RESERVED_MB = 512, MAX_ELEMENTS = 1 << 27 };

struct allocation {
    allocation *next;
};

static void fail(loader *from, striate_status status, const char *format, ...) {
    if (from->status) return;
    from->status = status;
    if (!from->error) return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(from->error->message, sizeof from->error->message, format, arguments);
    va_end(arguments);
}

void striate_refuse(loader *from, const char *name, const char *complaint, ...) {
    char text[160];
    va_list arguments;
    va_start(arguments, complaint);
    vsnprintf(text, sizeof text, complaint, arguments);
    va_end(arguments);
    fail(from, STRIATE_BAD_MODEL, "model array '%s%s' %s", from->prefix, name, text);
}

loader striate_loader(const striate_array *arrays, size_t count, const char *kernel,
                      striate_error *error) {
    loader from = {.arrays = arrays, .count = arrays ? count : 0, .error = error};
    from.kernel = striate_find_kernel(kernel);
    if (!from.kernel)
        fail(&from, STRIATE_BAD_ARGUMENT, "this CPU runs no kernel '%.40s'; its fastest is '%s'",
             kernel, striate_kernel_name(0));
    return from;
}

void striate_load_under(loader *from, const char *prefix) {
    snprintf(from->prefix, sizeof from->prefix, "%s", prefix);
}

static const striate_array *find(const loader *from, const char *name) {
    size_t skip = strlen(from->prefix);
    for (size_t i = 0; i < from->count; i++) {
        const char *found = from->arrays[i].name;
        if (found && !strncmp(found, from->prefix, skip) && !strcmp(found + skip, name))
            return &from->arrays[i];
    }
    return NULL;
}

bool striate_load_has(const loader *from, const char *name) { return find(from, name) != NULL; }

/* The number of elements, or 0 if the shape is refused. */
static int check_shape(loader *from, const char *name, const striate_array *array,
                       const axis *axes) {
    int64_t elements = 1;
    for (int i = 0; i < array->rank; i++) {
        long long size = array->shape[i];
        if (size != axes[i].least && axes[i].least == axes[i].most)
            striate_refuse(from, name, "has size %lld on axis %d; it must be %d", size, i,
                           axes[i].least);
        else if (size < axes[i].least || size > axes[i].most)
            striate_refuse(from, name, "has size %lld on axis %d; it must be %d to %d", size, i,
                           axes[i].least, axes[i].most);
        else if ((elements *= size) > MAX_ELEMENTS)
            striate_refuse(from, name, "has more than %d elements", MAX_ELEMENTS);
        if (from->status) return 0;
        if (axes[i].found) *axes[i].found = (int)size;
    }
    return (int)elements;
}

static const void *view(loader *from, const char *name, striate_dtype dtype, int rank,
                        const axis *axes, int *elements) {
    static const char *const dtype_names[] = {"int32", "float32", "float64"};
    *elements = 0;
    if (from->status) return NULL;
    const striate_array *array = find(from, name);
    if (!array || !array->data)
        striate_refuse(from, name, "is missing");
    else if (array->dtype != (int32_t)dtype)
        striate_refuse(from, name, "must be %s", dtype_names[dtype]);
    else if (array->rank != rank)
        striate_refuse(from, name, "has %d axes; it must have %d", array->rank, rank);
    else
        *elements = check_shape(from, name, array, axes);
    if (from->status) return NULL;

    bool finite = true;
    for (int i = 0; dtype == STRIATE_FLOAT32 && i < *elements; i++)
        finite &= isfinite(((const float *)array->data)[i]) != 0;
    for (int i = 0; dtype == STRIATE_FLOAT64 && i < *elements; i++)
        finite &= isfinite(((const double *)array->data)[i]) != 0;
    if (!finite) striate_refuse(from, name, "holds NaN or infinity");
    return finite ? array->data : NULL;
}

static const void *copy(loader *from, const void *data, int elements, size_t item_size) {
    void *kept = striate_reserve(from, elements, item_size);
    return kept && data ? memcpy(kept, data, (size_t)elements * item_size) : NULL;
}

const int32_t *striate_load_ints(loader *from, const char *name, int least, int most, int rank,
                                 const axis *axes) {
    int elements;
    const int32_t *values = view(from, name, STRIATE_INT32, rank, axes, &elements);
    for (int i = 0; i < elements && !from->status; i++)
        if (values[i] < least || values[i] > most)
            striate_refuse(from, name, "holds %d; it must be %d to %d", values[i], least, most);
    return copy(from, values, elements, sizeof *values);
}

int striate_load_int(loader *from, const char *name, int least, int most) {
    const int32_t *value = striate_load_ints(from, name, least, most, SHAPE(EXACTLY(1)));
    return value ? *value : least;
}

const float *striate_load_floats(loader *from, const char *name, int rank, const axis *axes) {
    int elements;
    const float *values = view(from, name, STRIATE_FLOAT32, rank, axes, &elements);
    return copy(from, values, elements, sizeof *values);
}

const float *striate_view_floats(loader *from, const char *name, int rank, const axis *axes) {
    int elements;
    return view(from, name, STRIATE_FLOAT32, rank, axes, &elements);
}

const double *striate_view_doubles(loader *from, const char *name, int rank, const axis *axes) {
    int elements;
    return view(from, name, STRIATE_FLOAT64, rank, axes, &elements);
}

void *striate_reserve(loader *from, int64_t count, size_t item_size) {
    if (from->status) return NULL;
    int64_t bytes = count * (int64_t)item_size;
    if ((from->reserved_bytes += bytes) > (int64_t)MAX_RESERVED_MB << 20) {
        fail(from, STRIATE_BAD_MODEL,
             "the model needs more than %d MB; use fewer targets, components or a shorter window",
             MAX_RESERVED_MB);
        return NULL;
    }
    allocation *block = calloc(1, sizeof *block + CACHE_LINE + (size_t)bytes);
    if (!block) {
        fail(from, STRIATE_NO_MEMORY, "there is not enough memory for the model");
        return NULL;
    }
    block->next = from->memory;
    from->memory = block;
    char *start = (char *)(block + 1);
    return start + CACHE_LINE - (uintptr_t)start % CACHE_LINE;
}

void *striate_reserve_scratch(loader *from, int64_t count, size_t item_size) {
    if (count * (int64_t)item_size > from->scratch_bytes) {
        from->scratch = striate_reserve(from, count, item_size);
        from->scratch_bytes = count * (int64_t)item_size;
    }
    return from->scratch;
}

void striate_release(allocation *memory) {
    while (memory) {
        allocation *next = memory->next;
        free(memory);
        memory = next;
    }
}
