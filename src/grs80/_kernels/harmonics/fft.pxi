# The sum over the orders at evenly spaced longitudes, by an FFT whose lanes hold parallels.
#
# NumPy's FFT takes two rows at a time on any processor, and its results would have to be transposed for
# windows.pxi, which together is far slower. This one is Cooley and Tukey's, in place and with decimation in
# frequency. Its results are in digit-reversed order, which costs nothing, as the wanted columns are picked out anyway.
#
# With N half the period and w = exp(πi/N), the real values x_j = Σ X_m w^(jm), where X_-m = conj X_m, come in twos:
#
#     x_2j + i x_2j+1 = Σ Z_m w^(2jm) over 0 <= m < N,   Z_m = (X_m + conj X_N-m) + i w^m (X_m - conj X_N-m).

cdef enum:
    # A transform of up to this length stays in the first cache.
    CACHED_LENGTH = 128

cdef extern from *:
    const double SIN_60 "0.86602540378443865"
    const double COS_72 "0.30901699437494742"
    const double SIN_72 "0.95105651629515357"
    const double COS_144 "(-0.80901699437494742)"
    const double SIN_144 "0.58778525229247313"


cdef inline Complex plus(Complex a, Complex b) noexcept nogil:
    return Complex(a.real + b.real, a.imaginary + b.imaginary)


cdef inline Complex minus(Complex a, Complex b) noexcept nogil:
    return Complex(a.real - b.real, a.imaginary - b.imaginary)


cdef inline Complex plus_times(Complex a, double factor, Complex b) noexcept nogil:
    return Complex(mad(factor, b.real, a.real), mad(factor, b.imaginary, a.imaginary))


cdef inline Complex plus_i_times(Complex a, double factor, Complex b) noexcept nogil:
    return Complex(mad(-factor, b.imaginary, a.real), mad(factor, b.real, a.imaginary))


cdef inline Complex load_complex(const Complex* x) noexcept nogil:
    # Part by part, or a compiler would copy it through the stack.
    return Complex(x.real, x.imaginary)


cdef inline void store_turned(Complex* x, Complex value, const double* roots, Py_ssize_t power) noexcept nogil:
    # Times w to that power. `roots` has the real and imaginary part of each.
    if power:
        value = product(value, Complex(splat(roots[2 * power]), splat(roots[2 * power + 1])))
    x.real, x.imaginary = value.real, value.imaginary


cdef inline void butterfly(Complex* x, Py_ssize_t gap, int radix, const double* roots, Py_ssize_t power) noexcept nogil:
    # The transform of x[0], x[gap], ..., with its k-th result times w^(k power).
    cdef Complex a = load_complex(x), b = load_complex(x + gap), last = load_complex(x + (radix - 1) * gap)
    cdef Complex outer_sum = plus(b, last), outer_difference = minus(b, last), inner_sum, inner_difference, even, odd
    if radix == 2:
        store_turned(x, plus(a, b), roots, 0)
        store_turned(x + gap, minus(a, b), roots, power)
    elif radix == 3:
        even = plus_times(a, -0.5, outer_sum)
        store_turned(x, plus(a, outer_sum), roots, 0)
        store_turned(x + gap, plus_i_times(even, SIN_60, outer_difference), roots, power)
        store_turned(x + 2 * gap, plus_i_times(even, -SIN_60, outer_difference), roots, 2 * power)
    elif radix == 4:
        even, odd = plus(a, load_complex(x + 2 * gap)), minus(a, load_complex(x + 2 * gap))
        store_turned(x, plus(even, outer_sum), roots, 0)
        store_turned(x + gap, plus_i_times(odd, 1.0, outer_difference), roots, power)
        store_turned(x + 2 * gap, minus(even, outer_sum), roots, 2 * power)
        store_turned(x + 3 * gap, plus_i_times(odd, -1.0, outer_difference), roots, 3 * power)
    else:
        inner_sum = plus(load_complex(x + 2 * gap), load_complex(x + 3 * gap))
        inner_difference = minus(load_complex(x + 2 * gap), load_complex(x + 3 * gap))
        store_turned(x, plus(a, plus(outer_sum, inner_sum)), roots, 0)
        even = plus_times(plus_times(a, COS_72, outer_sum), COS_144, inner_sum)
        odd = plus_times(outer_difference, SIN_144 / SIN_72, inner_difference)
        store_turned(x + gap, plus_i_times(even, SIN_72, odd), roots, power)
        store_turned(x + 4 * gap, plus_i_times(even, -SIN_72, odd), roots, 4 * power)
        even = plus_times(plus_times(a, COS_144, outer_sum), COS_72, inner_sum)
        odd = plus_times(inner_difference, -SIN_144 / SIN_72, outer_difference)
        store_turned(x + 2 * gap, plus_i_times(even, -SIN_72, odd), roots, 2 * power)
        store_turned(x + 3 * gap, plus_i_times(even, SIN_72, odd), roots, 3 * power)


cdef inline void butterflies_with(
    Complex* x, const Complex* end, Py_ssize_t gap, int radix, const double* roots, Py_ssize_t step
) noexcept nogil:
    cdef Py_ssize_t j
    while x < end:
        butterfly(x, gap, radix, roots, 0)
        for j in range(1, gap):
            butterfly(x + j, gap, radix, roots, j * step)
        x += radix * gap


cdef inline int radix_of(Py_ssize_t length) noexcept nogil:
    # 0 if it has none.
    return 5 if length % 5 == 0 else 3 if length % 3 == 0 else 4 if length % 4 == 0 else 2 if length % 2 == 0 else 0


cdef void transform(Complex* x, int count, int length, const double* roots, int period) noexcept nogil:
    # Of `count` successive runs of that length. Each stage leaves `radix` times as many, which are that much shorter.
    cdef int k, radix = radix_of(length), gap = length // radix, step = period // length
    cdef Complex* end = x + count * length
    if radix == 2:
        butterflies_with(x, end, gap, 2, roots, step)
    elif radix == 3:
        butterflies_with(x, end, gap, 3, roots, step)
    elif radix == 4:
        butterflies_with(x, end, gap, 4, roots, step)
    else:
        butterflies_with(x, end, gap, 5, roots, step)
    if count * length > CACHED_LENGTH and gap > 5:
        for k in range(count * radix):
            transform(x + k * gap, 1, gap, roots, period)
    elif gap > 1:
        transform(x, count * radix, gap, roots, period)


cdef void load_spectra(const double* spectra, Py_ssize_t stride, int rows, int orders, Complex* x) noexcept nogil:
    # Up to LANES rows, `stride` doubles apart.
    cdef int k, lane
    if rows < LANES:
        memset(x, 0, orders * sizeof(Complex))
        for lane in range(rows):
            for k in range(2 * orders):
                lanes(<V*>x + k)[lane] = spectra[lane * stride + k]
        return
    for k in range(2 * orders):
        prefetch(spectra + <unsigned int>k % LANES * stride + k + 64)
        (<V*>x)[k] = load_strided(<const char*>(spectra + k), stride * sizeof(double))


cdef void halve_spectra(Complex* x, int half, const double* roots) noexcept nogil:
    # From X_0 ... X_N to Z. As in NumPy, the two ends count as real.
    cdef Complex total, turned
    cdef int m
    x[0].real, x[0].imaginary = x[0].real + x[half].real, x[0].real - x[half].real
    for m in range(1, half // 2 + 1):
        total = Complex(x[m].real + x[half - m].real, x[m].imaginary - x[half - m].imaginary)
        turned = product(
            Complex(x[m].real - x[half - m].real, x[m].imaginary + x[half - m].imaginary),
            Complex(splat(roots[2 * m]), splat(roots[2 * m + 1])),
        )
        x[m].real, x[m].imaginary = total.real - turned.imaginary, total.imaginary + turned.real
        x[half - m].real, x[half - m].imaginary = total.real + turned.imaginary, turned.real - total.imaginary


cdef void store_columns(
    const V* values, const int* places, int columns, int rows, char* target, Py_ssize_t stride, Py_ssize_t row_stride
) noexcept nogil:
    cdef int j, lane
    if rows < LANES:
        for lane in range(rows):
            for j in range(columns):
                (<double*>(target + j * stride + lane * row_stride))[0] = lanes(values + places[j])[lane]
    elif row_stride == sizeof(double):
        for j in range(columns):
            prefetch(target + (j + 16) * stride)
            (<V*>(target + j * stride))[0] = values[places[j]]
    else:
        for j in range(columns):
            store_strided(target + j * stride, row_stride, values[places[j]])


cdef class RealFft:
    """numpy.fft.irfft(spectra, period, norm="forward")[:, columns], for an even period with no prime factor above 5."""

    cdef int period
    cdef const double[::1] roots
    cdef int[::1] places

    def __init__(self, int period, const double[::1] roots not None, const Py_ssize_t[::1] columns not None):
        """`roots` has the real and imaginary part of exp(2πi k/period) for each k."""
        cdef int k, length = period // 2, gap, digit, radix, known
        cdef int[::1] reversed_places = empty(max(length, 1), "intc")
        if period < 4 or period % 2 or roots.shape[0] != 2 * period:
            raise ValueError("the roots do not suit the period")
        # Each stage adds a more significant digit to the results' numbers, and a less significant one to their places.
        reversed_places[0], gap = 0, length
        while gap > 1:
            radix = radix_of(gap)
            if not radix:
                raise ValueError("the period has a prime factor above 5")
            known, gap = length // gap, gap // radix
            for digit in range(1, radix):
                for k in range(known):
                    reversed_places[digit * known + k] = reversed_places[k] + digit * gap
        self.period, self.roots, self.places = period, roots, empty(columns.shape[0], "intc")
        for k in range(columns.shape[0]):
            if not 0 <= columns[k] < period:
                raise ValueError("a column lies outside the period")
            self.places[k] = 2 * reversed_places[columns[k] >> 1] + (columns[k] & 1)

    def __call__(self, const double[:, :] spectra, double[:, :] values, double[::1] memory):
        """From spectra[row, 2 m] and [row, 2 m + 1] to values[row, column]. `memory` has 8 (period + 3) to spare."""
        cdef int first = 0, rows, half = self.period // 2, orders = <int>spectra.shape[1] // 2
        cdef Complex* x = <Complex*>aligned(&memory[0])
        if spectra.strides[1] != sizeof(double) or orders > half + 1 or memory.shape[0] < 8 * (self.period + 3):
            raise ValueError("the spectra or the memory do not suit the period")
        if values.shape[0] != spectra.shape[0] or values.shape[1] != self.places.shape[0]:
            raise ValueError("the values do not match the spectra and the columns")
        with nogil:
            while first < spectra.shape[0]:
                rows = min(<int>LANES, <int>spectra.shape[0] - first)
                load_spectra(&spectra[first, 0], spectra.strides[0] // <int>sizeof(double), rows, orders, x)
                memset(x + orders, 0, (half + 1 - orders) * sizeof(Complex))
                halve_spectra(x, half, &self.roots[0])
                transform(x, 1, half, &self.roots[0], self.period)
                store_columns(
                    <const V*>x, &self.places[0], <int>values.shape[1], rows, <char*>&values[first, 0],
                    values.strides[1], values.strides[0],
                )
                first += LANES
