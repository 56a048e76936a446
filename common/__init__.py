from common import moves

moves.install(__name__)
