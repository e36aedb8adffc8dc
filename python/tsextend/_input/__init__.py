"""Reads and checks the arguments of every public function, and gives them the core's forms.

An argument passes through these folders in order, and each folder uses only those before it:

1. ``containers`` opens the object of another library into its contents, its axes and its unit.
2. ``values`` checks that the contents are numbers, and makes a NumPy array or a scalar of them.
3. ``times`` reads the times, which may be the labels of an axis, and checks their spacing.
4. ``arguments`` joins those parts into series, and matches models, masks and errors to the series.
"""
