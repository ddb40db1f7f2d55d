"""The HP 8753, 8719, 8720 and 8722, which use their own command language over GPIB."""
