"""The simulation study of Niu, Chakraborty, Dukes and Katsevich, behind `verify study`.

Data moves one way: design → simulation and later_studies → runner → folder → tables →
conclusions and agreement → report.
"""
