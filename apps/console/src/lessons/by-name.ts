import { Injectable, Param, type PipeTransform } from '@nestjs/common';
import { Catalogue, type Lesson } from '#libs/lessons';

@Injectable()
class LessonPipe implements PipeTransform<string, Lesson> {
  constructor(private readonly catalogue: Catalogue) {}

  transform(name: string): Lesson {
    return this.catalogue.find(name);
  }
}

/** The lesson that a route's path names. */
export const ByName = (): ParameterDecorator => Param('name', LessonPipe);
