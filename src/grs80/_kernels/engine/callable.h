/* The type of the public point functions. It hands a call's arguments, as they lie on the caller's stack, to a C
 * function, and otherwise passes for a Python function. Cython cannot give a class of the stable ABI a vectorcall. */
#include <stddef.h>
#include <structmember.h>

/* The stable ABI has these from Python 3.12, with the values that they already had in 3.11. */
#define GRS80_HAVE_VECTORCALL (1UL << 11)
#define GRS80_ARGUMENT_COUNT(flagged) ((Py_ssize_t)((flagged) & (SIZE_MAX >> 1)))

typedef PyObject *(*grs80_handler)(PyObject *target, PyObject *const *arguments, Py_ssize_t count, PyObject *keywords);

typedef struct {
    PyObject_HEAD
    PyObject *(*vectorcall)(PyObject *, PyObject *const *, size_t, PyObject *);
    grs80_handler handler;
    PyObject *target, *dict, *weak_references;
} grs80_callable;

static PyObject *grs80_vectorcall(PyObject *self, PyObject *const *arguments, size_t count, PyObject *keywords) {
    grs80_callable *callable = (grs80_callable *)self;
    return callable->handler(callable->target, arguments, GRS80_ARGUMENT_COUNT(count), keywords);
}

/* The target's own methods do whatever is not in a hurry. */
static PyObject *grs80_call(PyObject *self, PyObject *arguments, PyObject *keywords) {
    return PyObject_CallMethod(((grs80_callable *)self)->target, "call", "OO", arguments, keywords ? keywords : Py_None);
}

static PyObject *grs80_bind(PyObject *self, PyObject *instance, PyObject *owner) {
    return PyObject_CallMethod(((grs80_callable *)self)->target, "bind", "OO", self, instance ? instance : Py_None);
}

static PyObject *grs80_repr(PyObject *self) { return PyObject_Repr(((grs80_callable *)self)->target); }

static PyObject *grs80_reduce(PyObject *self, PyObject *unused) { return PyObject_GetAttrString(self, "__qualname__"); }

static int grs80_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(((grs80_callable *)self)->target);
    Py_VISIT(((grs80_callable *)self)->dict);
    return 0;
}

static void grs80_deallocate(PyObject *self) {
    PyObject *type = (PyObject *)Py_TYPE(self);
    PyObject_GC_UnTrack(self);
    PyObject_ClearWeakRefs(self);
    Py_CLEAR(((grs80_callable *)self)->target);
    Py_CLEAR(((grs80_callable *)self)->dict);
    PyObject_GC_Del(self);
    Py_DECREF(type);
}

/* A method is called with its instance in front, without a bound method being made. */
static PyObject *grs80_callable_type(int is_method) {
    static PyMemberDef members[] = {
        {"__vectorcalloffset__", T_PYSSIZET, offsetof(grs80_callable, vectorcall), READONLY},
        {"__dictoffset__", T_PYSSIZET, offsetof(grs80_callable, dict), READONLY},
        {"__weaklistoffset__", T_PYSSIZET, offsetof(grs80_callable, weak_references), READONLY},
        {NULL},
    };
    static PyGetSetDef attributes[] = {{"__dict__", PyObject_GenericGetDict, PyObject_GenericSetDict}, {NULL}};
    static PyMethodDef methods[] = {{"__reduce__", grs80_reduce, METH_NOARGS}, {NULL}};
    PyType_Slot slots[] = {
        {Py_tp_call, (void *)grs80_call}, {Py_tp_descr_get, (void *)grs80_bind},
        {Py_tp_repr, (void *)grs80_repr}, {Py_tp_traverse, (void *)grs80_traverse},
        {Py_tp_dealloc, (void *)grs80_deallocate}, {Py_tp_members, members},
        {Py_tp_getset, attributes}, {Py_tp_methods, methods},
        {0, NULL},
    };
    PyType_Spec spec = {
        is_method ? "grs80._engine.point_method" : "grs80._engine.point_function", sizeof(grs80_callable), 0,
        Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE | Py_TPFLAGS_DISALLOW_INSTANTIATION |
            GRS80_HAVE_VECTORCALL | (is_method ? Py_TPFLAGS_METHOD_DESCRIPTOR : 0),
        slots,
    };
    return PyType_FromSpec(&spec);
}

static PyObject *grs80_new_callable(PyObject *type, grs80_handler handler, PyObject *target) {
    grs80_callable *callable = (grs80_callable *)PyType_GenericAlloc((PyTypeObject *)type, 0);
    if (callable) {
        callable->vectorcall = grs80_vectorcall;
        callable->handler = handler;
        callable->target = Py_NewRef(target);
    }
    return (PyObject *)callable;
}
