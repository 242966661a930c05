"""Fast conversion between runs of plain numbers and arrays, for large files."""

import numpy as np

from cpython.conversion cimport PyOS_string_to_double
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport strcmp

cdef enum:
    MAX_TOKEN = 64
    EXACT_DIGITS = 15     # fit a double exactly, so one division rounds correctly

cpdef enum Layout:
    LIST = 0      # commas part the numbers
    BARS = 1      # likewise, and a bar ends a row
    LINES = 2     # white space parts the numbers, and a line end ends a row

cpdef enum Place:
    AT_START = 0  # of a row
    AFTER_VALUE = 1
    AFTER_COMMA = 2

cdef double[16] POWERS = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15]


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline bint is_space(uint8_t byte) noexcept nogil:
    return byte == c" " or c"\t" <= byte <= c"\r"


def scan_numbers(
    const uint8_t[::1] text, Py_ssize_t position, double[::1] values, int64_t[::1] breaks,
    Layout layout, Place place,
):
    """Read numbers from `position` on, as far as they are plain and the buffers have room.

    Whatever else comes is left to the caller, as is a token that touches the end of `text`,
    since it may go on. Returns the new position, the counts written to `values` and `breaks`
    (each break is the number of values before it), and the new place.
    """
    cdef Py_ssize_t size = text.shape[0], count = 0, break_count = 0, end, decimals, digits
    cdef int64_t whole
    cdef uint8_t byte
    cdef double value
    cdef bint commas = layout != LINES
    if position < 0:
        raise ValueError("the position is negative")
    while position < size and count < values.shape[0] and break_count < breaks.shape[0]:
        byte = text[position]
        if is_space(byte):
            if byte == c"\n" and not commas:
                breaks[break_count] = count
                break_count += 1
            position += 1
        elif byte == c"," and place == AFTER_VALUE:
            place = AFTER_COMMA
            position += 1
        elif byte == c"|" and layout == BARS and place != AT_START:
            end = position + 1
            while end < size and is_space(text[end]):
                end += 1
            if end == size or not is_digit(text[end]):
                break
            breaks[break_count] = count
            break_count += 1
            place = AT_START
            position = end
        elif commas and place == AFTER_VALUE:
            break
        elif is_digit(byte) or byte == c"i":
            whole = decimals = 0
            end = position
            while end < size and is_digit(text[end]) and end - position <= EXACT_DIGITS:
                whole = 10 * whole + (text[end] - c"0")
                end += 1
            digits = end - position
            value = whole
            if end < size and text[end] == c".":
                end += 1
                while end < size and is_digit(text[end]) and digits <= EXACT_DIGITS:
                    whole = 10 * whole + (text[end] - c"0")
                    end += 1
                    digits += 1
                    decimals += 1
                value = whole / POWERS[decimals]
            if end == size:
                break
            byte = text[end]
            if not 0 < digits <= EXACT_DIGITS or not (byte == c"," or is_space(byte)):
                end = scan_unusual(text, position, &value)
                if end < 0:
                    break
            values[count] = value
            count += 1
            place = AFTER_VALUE
            position = end
        else:
            break
    return position, count, break_count, place


cdef Py_ssize_t scan_unusual(const uint8_t[::1] text, Py_ssize_t start, double* value) except -2:
    """Read a long number, an exponent or `infinity`. Returns its end, or -1 to leave it."""
    cdef char[MAX_TOKEN] token
    cdef char* rest
    cdef Py_ssize_t length = 0
    cdef uint8_t byte
    while start + length < text.shape[0] and length < MAX_TOKEN:
        byte = text[start + length]
        if is_space(byte) or byte in b",|])":
            token[length] = 0
            if token[0] == c"i":
                value[0] = INFINITY
                return start + length if strcmp(token, b"infinity") == 0 and length == 8 else -1
            value[0] = PyOS_string_to_double(token, &rest, NULL)
            return start + length if rest == token + length and value[0] < INFINITY else -1
        token[length] = byte
        length += 1
    return -1


def format_rows(const int64_t[:, ::1] rows, bytes between_values, bytes between_rows):
    """Non-negative whole numbers as text."""
    cdef Py_ssize_t row, column, size = 0, length
    cdef int64_t value
    cdef uint8_t[20] digits
    cdef uint8_t byte
    result = np.empty(
        rows.shape[0] * (rows.shape[1] * (20 + len(between_values)) + len(between_rows)), np.uint8)
    cdef uint8_t[::1] text = result
    for row in range(rows.shape[0]):
        for column in range(rows.shape[1]):
            if row or column:
                for byte in between_values if column else between_rows:
                    text[size] = byte
                    size += 1
            value = rows[row, column]
            length = 0
            while value > 0 or not length:
                digits[length] = c"0" + value % 10
                value //= 10
                length += 1
            while length:
                length -= 1
                text[size] = digits[length]
                size += 1
    return result[:size].tobytes()
