"""Which of a campaign's configurations is best: the tests, and their tables, plots and page.

The method is that of Demšar, "Statistical comparisons of classifiers over multiple data sets" (2006): the
instance is the unit, pairs get Wilcoxon's signed-rank test with Holm's correction, and Friedman's mean ranks
order the configurations. Start reading at `analysis`. `measures` lists what can be compared, and `publishing`
writes the files.
"""
