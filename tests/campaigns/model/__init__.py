"""Who is covered and who is owed what, from the facts entered. It imports nothing of Tempero.

It keeps no history, so a mistake that is corrected leaves it as the right entry would have.
Money is in the currency's smallest unit.
"""
