"""The channels of VHF Band III by name."""

# DAB blocks as listed by ODR-DabMod and welle.io. An N block lies 160 kHz above its A block.
_BLOCKS_MHZ = {
    5: (174.928, 176.64, 178.352, 180.064),
    6: (181.936, 183.648, 185.36, 187.072),
    7: (188.928, 190.64, 192.352, 194.064),
    8: (195.936, 197.648, 199.36, 201.072),
    9: (202.928, 204.64, 206.352, 208.064),
    10: (209.936, 211.648, 213.36, 215.072),
    11: (216.928, 218.64, 220.352, 222.064),
    12: (223.936, 225.648, 227.36, 229.072),
    13: (230.784, 232.496, 234.208, 235.776, 237.488, 239.2),
}

CENTRES_MHZ = {
    **{str(number): 177.5 + 7 * (number - 5) for number in range(5, 13)},  # 7 MHz television
    **{
        f"{number}{letter}": mhz
        for number, blocks in _BLOCKS_MHZ.items()
        for letter, mhz in zip("ABCDEF", blocks, strict=False)
    },
    **{f"{number}N": round(_BLOCKS_MHZ[number][0] + 0.16, 3) for number in (10, 11, 12)},
}
