// An item opens with three bits of type and five of argument (RFC 8949, section 3).
export const [UNSIGNED, NEGATIVE, BYTES, TEXT, ARRAY, MAP, TAG] = [0, 1, 2, 3, 4, 5, 6]
export const [FALSE, TRUE, NULL, FLOAT16, FLOAT32, FLOAT64] = [0xf4, 0xf5, 0xf6, 0xf9, 0xfa, 0xfb]

/** An argument of 24 to 27 says that the true one follows, in 1, 2, 4 or 8 bytes. */
export const FOLLOWS = 24
/** For each of those sizes, the least argument that does not fit a shorter one. */
export const LEAST = [FOLLOWS, 2 ** 8, 2 ** 16, 2 ** 32]
