import { Param } from '@nestjs/common';
import { findLesson } from '#libs/lessons';

/** The lesson that a route's path names. */
export const ByNumber = (): ParameterDecorator => Param('number', { transform: findLesson });
