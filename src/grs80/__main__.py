from grs80 import GRS80

print(GRS80)
