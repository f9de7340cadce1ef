from arena import player


@player
def broken(pens, coins):
    return 1 / 0
