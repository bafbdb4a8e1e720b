/* The loops as Python sees them; _native.pyi has their types. Other threads run meanwhile. */

#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include <string.h>

#include "native.h"

#define MAX_ARGUMENTS 24

#define SPEAKING(EACH)                                                                             \
    EACH(ADD_PULSES) EACH(AVERAGE_LEAVES) EACH(FILL_NOISE) EACH(FILL_PULSE_TRAIN)                  \
    EACH(FILTER_EXCITATION) EACH(FIND_LEAVES) EACH(PACK_MATRIX) EACH(RUN_STACK)                    \
    EACH(SOLVE_TRAJECTORY)
#define BUILDING(EACH)                                                                             \
    EACH(ACCUMULATE_MIXTURES) EACH(ACCUMULATE_STATES) EACH(CHOOSE_CANDIDATES)                      \
    EACH(CLASSIFY_PHONES) EACH(CORRELATE_FRAMES) EACH(FIND_GROUP_DELAYS) EACH(FIND_HEAVIEST_PATH)  \
    EACH(GATE_UNITS) EACH(GATHER_TILES) EACH(LIFTER_CEPSTRA) EACH(MOVE_BOUNDARIES)                 \
    EACH(MULTIPLY_ROWS) EACH(NORMALISE_ROWS) EACH(PICK_BEST_GAUSSIANS) EACH(PULL_NORMALISED)       \
    EACH(SCATTER_TILES) EACH(SCORE_GAPS) EACH(SCORE_QUESTIONS) EACH(SCORE_STATES)                  \
    EACH(SEARCH_GRAPH) EACH(SMOOTH_POWERS) EACH(STEP_ADAM) EACH(SUM_CLASSES)                       \
    EACH(SUM_SEGMENTATIONS) EACH(WARP_TIME) EACH(WINDOW_FRAMES)

#define DECLARE(loop) extern const Loop loop;
#define LIST(loop) &loop,
SPEAKING(DECLARE) BUILDING(DECLARE)
static const Loop *const LOOPS[] = {SPEAKING(LIST) BUILDING(LIST)};
#define N_LOOPS (sizeof LOOPS / sizeof *LOOPS)

/* NumPy calls an integer `l` wherever a long has its size. */
static int has_type(const Py_buffer *buffer, char type) {
    const char *format = buffer->format + (strchr("@=<", *buffer->format) != NULL);
    char own = *format == 'l' ? (buffer->itemsize == 8 ? 'q' : 'i') : *format;
    return own == (type == 'b' ? '?' : type) && (uintptr_t)buffer->buf % buffer->itemsize == 0;
}

static int get_exactly(PyObject *value, char type, Py_buffer *buffer) {
    int flags = PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | (type < 'a' ? PyBUF_WRITABLE : 0);
    if (PyObject_GetBuffer(value, buffer, flags)) return 0;
    if (has_type(buffer, type | ' ')) return 1;
    PyBuffer_Release(buffer);
    return 0;
}

/* An array that is only read is copied if its layout or its precision is another. */
static int get_array(PyObject *value, char type, Py_buffer *buffer) {
    if (get_exactly(value, type, buffer)) return 1;
    if (type < 'a') return 0;
    PyErr_Clear();
    PyObject *copy =
        PyObject_CallMethod(value, "astype", "Css", type == 'b' ? '?' : type, "C", "same_kind");
    int is_got = copy && get_exactly(copy, type, buffer);
    Py_XDECREF(copy);
    return is_got;
}

/* `sizes` holds, by its letter, one more than the size of each axis that has been seen. */
static int has_shape(const Py_buffer *buffer, const char *axes, ptrdiff_t *sizes, Argument *own) {
    if (strchr(axes, ')') - axes != buffer->ndim) return 0;
    for (int n = 0; n < buffer->ndim; n++) {
        ptrdiff_t *known = sizes + axes[n], size = own->shape[n] = buffer->shape[n];
        if (!*known) *known = 1 + (axes[n] <= '9' ? axes[n] - '0' : size);
        if (*known != 1 + size) return 0;
    }
    return 1;
}

static PyObject *call(PyObject *number, PyObject *values) {
    const Loop *loop = LOOPS[PyLong_AsLong(number)];
    const char *word = loop->signature;
    Argument given[MAX_ARGUMENTS] = {{0}};
    Py_buffer buffers[MAX_ARGUMENTS];
    ptrdiff_t sizes[128] = {0};
    int n = 0, n_buffers = 0, fits = 1;
    for (; fits && *word && n < PyTuple_Size(values); n++) {
        PyObject *value = PyTuple_GetItem(values, n);
        if (*word == 'n') {
            given[n].number = PyFloat_AsDouble(value);
            fits = !PyErr_Occurred();
        } else if ((fits = get_array(value, *word, buffers + n_buffers))) {
            const Py_buffer *buffer = buffers + n_buffers++;
            given[n].data = buffer->buf;
            fits = has_shape(buffer, word + 2, sizes, given + n);
        }
        word += strcspn(word, " ");
        word += *word == ' ';
    }
    Outcome outcome = MISFIT;
    if (fits && !*word && n == PyTuple_Size(values)) {
        Py_BEGIN_ALLOW_THREADS
        outcome = loop->run(given);
        Py_END_ALLOW_THREADS
    }
    while (n_buffers) PyBuffer_Release(buffers + --n_buffers);
    if (PyErr_Occurred()) return NULL;
    if (outcome == MISFIT)
        return PyErr_Format(PyExc_ValueError, "the arrays do not fit %s", loop->name);
    return outcome == DONE ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

static int add_loops(PyObject *module) {
    static PyMethodDef methods[N_LOOPS];
    int has_failed = 0;
    for (size_t n = 0; n < N_LOOPS && !has_failed; n++) {
        methods[n] = (PyMethodDef){LOOPS[n]->name, call, METH_VARARGS, NULL};
        PyObject *number = PyLong_FromSize_t(n);
        PyObject *function = number ? PyCFunction_NewEx(methods + n, number, NULL) : NULL;
        has_failed = PyModule_AddObjectRef(module, LOOPS[n]->name, function);
        Py_XDECREF(function);
        Py_XDECREF(number);
    }
    return has_failed;
}

static PyModuleDef_Slot slots[] = {{Py_mod_exec, add_loops}, {0, NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_native", NULL, 0, NULL, slots};

PyMODINIT_FUNC PyInit__native(void) { return PyModuleDef_Init(&definition); }
