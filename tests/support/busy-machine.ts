/** Redux Toolkit warns when one of its development checks is slow, which depends on the machine. */
export const BUSY_MACHINE = /^\w+InvariantMiddleware took \d+ms/;
