/* The loops as Python sees them; _native.pyi has their types. Other threads run meanwhile.
 *
 * Every size is checked here, so that no array can lead a loop outside its memory.
 */

#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include "native.h"

#define COUNT(buffer, type) ((buffer).len / (Py_ssize_t)sizeof(type))

static PyObject *finish(Py_buffer *buffers, int n_buffers, int is_sound, int is_done) {
    for (int n = 0; n < n_buffers; n++) PyBuffer_Release(buffers + n);
    if (!is_sound) return PyErr_Format(PyExc_ValueError, "the arrays do not fit each other");
    return is_done ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

static int is_power_of_two(ptrdiff_t n) { return n > 1 && !(n & (n - 1)); }

static PyObject *call_add_pulses(PyObject *module, PyObject *arguments) {
    enum { BINS, TURNS, NOISE, CEPSTRA, F0, BANDS, SUMMED, N_BUFFERS };
    Py_buffer given[N_BUFFERS];
    Py_ssize_t lead;
    double step, rate_hz;
    if (!PyArg_ParseTuple(arguments, "y*y*y*y*y*y*w*ndd", given + BINS, given + TURNS,
                          given + NOISE, given + CEPSTRA, given + F0, given + BANDS, given + SUMMED,
                          &lead, &step, &rate_hz))
        return NULL;
    ptrdiff_t n_frames = COUNT(given[F0], double);
    if (n_frames < 2) return finish(given, N_BUFFERS, 0, 0);
    Frames frames = {n_frames, COUNT(given[CEPSTRA], double) / n_frames,
                     COUNT(given[BANDS], double) / n_frames, given[CEPSTRA].buf, given[F0].buf,
                     given[BANDS].buf};
    const float *bins = given[BINS].buf;
    ptrdiff_t n = COUNT(given[BINS], float) / (4 + frames.n_bands);
    if (!is_power_of_two(n)) return finish(given, N_BUFFERS, 0, 0);
    Tables tables = {n, COUNT(given[TURNS], float) / n, COUNT(given[NOISE], float), bins, bins + n,
                     bins + 2 * n, bins + 3 * n, given[TURNS].buf, given[NOISE].buf};
    Stretch stretch = {COUNT(given[SUMMED], double) - 4 * n, lead, step, rate_hz};
    int is_sound = is_power_of_two(tables.n_noise) && lead >= 0 && lead < n && rate_hz > 0 &&
                   rate_hz < 1e6;
    int is_done = 0;
    if (is_sound) {
        Py_BEGIN_ALLOW_THREADS
        is_done = add_pulses(&tables, &frames, &stretch, given[SUMMED].buf);
        Py_END_ALLOW_THREADS
    }
    return finish(given, N_BUFFERS, is_sound, is_done);
}

static PyObject *call_solve_trajectory(PyObject *module, PyObject *arguments) {
    enum { MEANS, PRECISIONS, ROWS, STATICS, N_BUFFERS };
    Py_buffer given[N_BUFFERS];
    if (!PyArg_ParseTuple(arguments, "y*y*y*w*", given + MEANS, given + PRECISIONS, given + ROWS,
                          given + STATICS))
        return NULL;
    const int64_t *rows = given[ROWS].buf;
    ptrdiff_t n_frames = COUNT(given[ROWS], int64_t);
    ptrdiff_t n_dims = n_frames ? COUNT(given[STATICS], double) / n_frames : 0;
    int is_sound = given[MEANS].len == given[PRECISIONS].len, is_done = 0;
    for (ptrdiff_t t = 0; n_dims && t < n_frames; t++)
        is_sound &= rows[t] >= 0 && rows[t] < COUNT(given[MEANS], double) / (3 * n_dims);
    if (is_sound) {
        Py_BEGIN_ALLOW_THREADS
        is_done = solve_trajectory(given[MEANS].buf, given[PRECISIONS].buf, rows, n_frames, n_dims,
                                   given[STATICS].buf);
        Py_END_ALLOW_THREADS
    }
    return finish(given, N_BUFFERS, is_sound, is_done);
}

static PyObject *call_fill_noise(PyObject *module, PyObject *arguments) {
    Py_buffer samples;
    if (!PyArg_ParseTuple(arguments, "w*", &samples)) return NULL;
    fill_noise(samples.buf, COUNT(samples, float));
    return finish(&samples, 1, 1, 1);
}

static PyMethodDef functions[] = {
    {"add_pulses", call_add_pulses, METH_VARARGS, NULL},
    {"fill_noise", call_fill_noise, METH_VARARGS, NULL},
    {"solve_trajectory", call_solve_trajectory, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_native", NULL, 0, functions};

PyMODINIT_FUNC PyInit__native(void) { return PyModuleDef_Init(&definition); }
