/* New float64 arrays for results. They are ordinary arrays that own their memory. */
#define NPY_NO_DEPRECATED_API NPY_1_22_API_VERSION
#define NPY_TARGET_VERSION NPY_1_22_API_VERSION
#include <numpy/arrayobject.h>
#include <numpy/arrayscalars.h>

static PyArray_Descr *grs80_float64;

static PyObject *grs80_plain_array(int ndim, const npy_intp *shape) {
    Py_INCREF((PyObject *)grs80_float64);
    return PyArray_NewFromDescr(&PyArray_Type, grs80_float64, ndim, shape, NULL, NULL, 0, NULL);
}

#ifdef __linux__
#include <stdlib.h>
#include <sys/mman.h>

/* The ends of NumPy's own arrays of a few megabytes lie on small pages, whose faults take a third of a quick call. So
 * such results come from an allocator (NEP 49) that starts and ends them on huge pages. */
#define GRS80_HUGE_PAGE ((size_t)2 << 20)

static void *grs80_malloc(void *context, size_t size) {
    void *memory, *volatile padded;
    size = (size + GRS80_HUGE_PAGE - 1) / GRS80_HUGE_PAGE * GRS80_HUGE_PAGE;
    /* glibc reuses freed memory for blocks up to the largest that it has seen freed, and maps fresh pages for others.
     * An aligned block asks for more than it frees, and so would never qualify. This one is never touched. */
    padded = malloc(size + 2 * GRS80_HUGE_PAGE);
    free(padded);
    if (posix_memalign(&memory, GRS80_HUGE_PAGE, size)) return NULL;
    madvise(memory, size, MADV_HUGEPAGE);
    return memory;
}
static void *grs80_calloc(void *context, size_t count, size_t size) { return calloc(count, size); }
static void *grs80_realloc(void *context, void *memory, size_t size) { return realloc(memory, size); }
static void grs80_free(void *context, void *memory, size_t size) { free(memory); }

static PyDataMem_Handler grs80_allocator = {
    "grs80_huge_pages", 1, {NULL, grs80_malloc, grs80_calloc, grs80_realloc, grs80_free}};
static PyObject *grs80_huge_pages;

static PyObject *grs80_new_array(int ndim, const npy_intp *shape) {
    PyObject *usual, *array, *ours, *type, *error, *traceback;
    size_t bytes = sizeof(double);
    int k;
    for (k = 0; k < ndim; k++) bytes *= (size_t)shape[k];
    if (bytes < GRS80_HUGE_PAGE * 3 / 2 || bytes > 32 * GRS80_HUGE_PAGE || !grs80_huge_pages)
        return grs80_plain_array(ndim, shape);
    /* An allocator that the program has chosen is left in charge. */
    if (!(usual = PyDataMem_GetHandler())) return NULL;
    Py_DECREF(usual);
    if (usual != PyDataMem_DefaultHandler) return grs80_plain_array(ndim, shape);
    if (!(usual = PyDataMem_SetHandler(grs80_huge_pages))) return NULL;
    array = grs80_plain_array(ndim, shape);
    PyErr_Fetch(&type, &error, &traceback);
    ours = PyDataMem_SetHandler(usual);
    Py_DECREF(usual);
    if (!ours) Py_CLEAR(array);
    Py_XDECREF(ours);
    if (type) PyErr_Restore(type, error, traceback);
    return array;
}
#else
#define grs80_new_array grs80_plain_array
#endif

static int grs80_start_numpy(void) {
    if (_import_array() < 0 || !(grs80_float64 = PyArray_DescrFromType(NPY_DOUBLE))) return -1;
#ifdef __linux__
    {
        const char *wanted = getenv("NUMPY_MADVISE_HUGEPAGE");
        if (wanted && *wanted == '0') return 0;
        if (!(grs80_huge_pages = PyCapsule_New(&grs80_allocator, "mem_handler", NULL))) return -1;
    }
#endif
    return 0;
}
