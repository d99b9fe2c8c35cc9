"""The simulation study of Niu, Chakraborty, Dukes and Katsevich, behind `verify study`.

Data moves one way: design → simulation → running → summary → report.
"""
